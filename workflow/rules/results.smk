rule results:
    """Write results.json, and rank the actions."""
    input:
        earlier=ancient(session.earlier("results")),
    output:
        result=session.result("results"),
    log:
        text=session.log("results"),
    localrule: True
    run:
        session.run(output.result)
