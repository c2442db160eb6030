rule fit:
    """Test a batch of items for trend, and fit their models."""
    input:
        earlier=ancient(driver.earlier("fit")),
    output:
        result=driver.result("fit"),
    log:
        text=driver.log("fit"),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    run:
        driver.run(output.result)
