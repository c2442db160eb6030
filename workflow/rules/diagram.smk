rule diagram:
    """Solve the block diagram exactly."""
    input:
        earlier=ancient(session.earlier("diagram")),
    output:
        result=session.result("diagram"),
    log:
        text=session.log("diagram"),
    localrule: True
    run:
        session.run(output.result)
