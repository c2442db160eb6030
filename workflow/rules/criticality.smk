rule criticality:
    """Place the items in the risk matrix, and screen them."""
    input:
        earlier=ancient(session.earlier("criticality")),
    output:
        result=session.result("criticality"),
    log:
        text=session.log("criticality"),
    localrule: True
    run:
        session.run(output.result)
