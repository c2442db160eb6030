rule fmea:
    """Rank the failure modes by fuzzy inference."""
    input:
        earlier=ancient(session.earlier("fmea")),
    output:
        result=session.result("fmea"),
    log:
        text=session.log("fmea"),
    localrule: True
    run:
        session.run(output.result)
