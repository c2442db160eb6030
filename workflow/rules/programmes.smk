rule programmes:
    """Compare maintenance programmes, and search for the best."""
    input:
        earlier=ancient(session.earlier("programmes")),
    output:
        result=session.result("programmes"),
    log:
        text=session.log("programmes"),
    localrule: True
    run:
        session.run(output.result)
