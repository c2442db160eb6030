rule charts:
    """Draw one share of the charts."""
    input:
        earlier=ancient(session.earlier("charts")),
    output:
        result=session.result("charts"),
    log:
        text=session.log("charts"),
    localrule: True
    run:
        session.run(output.result)
