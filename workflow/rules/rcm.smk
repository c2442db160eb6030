rule rcm:
    """Choose a task for each failure mode."""
    input:
        earlier=ancient(session.earlier("rcm")),
    output:
        result=session.result("rcm"),
    log:
        text=session.log("rcm"),
    localrule: True
    run:
        session.run(output.result)
