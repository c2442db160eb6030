rule pdf:
    """Print the HTML report as a PDF."""
    input:
        earlier=ancient(session.earlier("pdf")),
    output:
        result=session.result("pdf"),
    log:
        text=session.log("pdf"),
    localrule: True
    run:
        session.run(output.result)
