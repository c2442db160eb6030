rule bands:
    """Carry the bootstrap's draws through the block diagram."""
    input:
        earlier=ancient(session.earlier("bands")),
    output:
        result=session.result("bands"),
    log:
        text=session.log("bands"),
    localrule: True
    run:
        session.run(output.result)
