rule simulate:
    """Simulate one share of the plant's runs."""
    input:
        earlier=ancient(driver.earlier("simulate")),
    output:
        result=driver.result("simulate"),
    log:
        text=driver.log("simulate"),
    threads: 1
    resources:
        mem_mb=1500,
        runtime=120,
    run:
        driver.run(output.result)
