rule simulation:
    """Gather the simulated runs and compare the cases."""
    input:
        earlier=ancient(session.earlier("simulation")),
    output:
        result=session.result("simulation"),
    log:
        text=session.log("simulation"),
    localrule: True
    run:
        session.run(output.result)
