rule diagram:
    """Solve the block diagram exactly."""
    input:
        earlier=ancient(driver.earlier("diagram")),
    output:
        result=driver.result("diagram"),
    log:
        text=driver.log("diagram"),
    localrule: True
    run:
        driver.run(output.result)
