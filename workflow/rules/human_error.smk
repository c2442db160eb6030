rule human_error:
    """Estimate the overhaul's human reliability by SLIM."""
    input:
        earlier=ancient(session.earlier("human_error")),
    output:
        result=session.result("human_error"),
    log:
        text=session.log("human_error"),
    localrule: True
    run:
        session.run(output.result)
