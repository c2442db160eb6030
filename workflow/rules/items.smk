checkpoint ingest:
    """Read the exports into each item's history, with a ledger of every row."""
    output:
        result=driver.result("ingest"),
    log:
        text=driver.log("ingest"),
    localrule: True
    run:
        driver.run(output.result)


rule fit:
    """Test a batch of items for trend, and fit their models."""
    input:
        earlier=ancient(driver.earlier("fit")),
    output:
        result=driver.result("fit"),
    log:
        text=driver.log("fit"),
    priority: 2
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    run:
        driver.run(output.result)


rule optimise:
    """Find the best interval of a batch of items, and check it."""
    input:
        earlier=ancient(driver.earlier("optimise")),
    output:
        result=driver.result("optimise"),
    log:
        text=driver.log("optimise"),
    priority: 2
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    run:
        driver.run(output.result)


rule bootstrap:
    """Refit and re-optimise the resamples of a batch of items."""
    input:
        earlier=ancient(driver.earlier("bootstrap")),
    output:
        result=driver.result("bootstrap"),
    log:
        text=driver.log("bootstrap"),
    priority: -1
    threads: 1
    resources:
        mem_mb=1500,
        runtime=60,
    run:
        driver.run(output.result)


rule learn:
    """Learn from all the items how shapes, rates and the effects of repairs are spread."""
    input:
        earlier=ancient(driver.earlier("learn")),
    output:
        result=driver.result("learn"),
    log:
        text=driver.log("learn"),
    priority: 3
    localrule: True
    run:
        driver.run(output.result)


rule advise:
    """Give a batch of items their outlook and their advice."""
    input:
        earlier=ancient(driver.earlier("advise")),
    output:
        result=driver.result("advise"),
    log:
        text=driver.log("advise"),
    priority: 1
    threads: 1
    resources:
        mem_mb=1500,
        runtime=60,
    run:
        driver.run(output.result)
