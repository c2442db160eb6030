rule human_error:
    """Estimate the overhaul's human reliability by SLIM."""
    input:
        earlier=ancient(driver.earlier("human_error")),
    output:
        result=driver.result("human_error"),
    log:
        text=driver.log("human_error"),
    localrule: True
    run:
        driver.run(output.result)
