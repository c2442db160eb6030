rule overhaul:
    """Find the plant's overhaul interval."""
    input:
        earlier=ancient(driver.earlier("overhaul")),
    output:
        result=driver.result("overhaul"),
    log:
        text=driver.log("overhaul"),
    localrule: True
    run:
        driver.run(output.result)
