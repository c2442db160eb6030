rule html:
    """Write the HTML report."""
    input:
        earlier=ancient(session.earlier("html")),
    output:
        result=session.result("html"),
    log:
        text=session.log("html"),
    localrule: True
    run:
        session.run(output.result)
