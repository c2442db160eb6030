rule bands:
    """Carry the bootstrap's draws through the block diagram."""
    input:
        earlier=ancient(driver.earlier("bands")),
    output:
        result=driver.result("bands"),
    log:
        text=driver.log("bands"),
    localrule: True
    run:
        driver.run(output.result)
