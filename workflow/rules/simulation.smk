rule simulation:
    """Gather the simulated runs and compare the cases."""
    input:
        earlier=ancient(driver.earlier("simulation")),
    output:
        result=driver.result("simulation"),
    log:
        text=driver.log("simulation"),
    localrule: True
    run:
        driver.run(output.result)
