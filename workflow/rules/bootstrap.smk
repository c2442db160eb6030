rule bootstrap:
    """Refit and re-optimise the resamples of a batch of items."""
    input:
        earlier=ancient(driver.earlier("bootstrap")),
    output:
        result=driver.result("bootstrap"),
    log:
        text=driver.log("bootstrap"),
    threads: 1
    resources:
        mem_mb=1500,
        runtime=60,
    run:
        driver.run(output.result)
