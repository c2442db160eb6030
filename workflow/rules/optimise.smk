rule optimise:
    """Find the best interval of a batch of items, and check it."""
    input:
        earlier=ancient(driver.earlier("optimise")),
    output:
        result=driver.result("optimise"),
    log:
        text=driver.log("optimise"),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    run:
        driver.run(output.result)
