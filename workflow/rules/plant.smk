rule bad_actors:
    """Find the units that stand out from their peers, or from their own past."""
    input:
        earlier=ancient(driver.earlier("bad_actors")),
    output:
        result=driver.result("bad_actors"),
    log:
        text=driver.log("bad_actors"),
    localrule: True
    run:
        driver.run(output.result)


rule diagram:
    """Solve the block diagram exactly."""
    input:
        earlier=ancient(driver.earlier("diagram")),
    output:
        result=driver.result("diagram"),
    log:
        text=driver.log("diagram"),
    priority: -1
    localrule: True
    run:
        driver.run(output.result)


rule bands:
    """Carry the bootstrap's draws through the block diagram."""
    input:
        earlier=ancient(driver.earlier("bands")),
    output:
        result=driver.result("bands"),
    log:
        text=driver.log("bands"),
    priority: -1
    localrule: True
    run:
        driver.run(output.result)


rule programmes:
    """Compare maintenance programmes, and search for the best."""
    input:
        earlier=ancient(driver.earlier("programmes")),
    output:
        result=driver.result("programmes"),
    log:
        text=driver.log("programmes"),
    priority: 2
    localrule: True
    run:
        driver.run(output.result)


rule simulate:
    """Simulate one share of the plant's runs."""
    input:
        earlier=ancient(driver.earlier("simulate")),
    output:
        result=driver.result("simulate"),
    log:
        text=driver.log("simulate"),
    priority: 1
    threads: 1
    resources:
        mem_mb=1500,
        runtime=120,
    run:
        driver.run(output.result)


rule costing:
    """Simulate the plan against today's practice."""
    input:
        earlier=ancient(driver.earlier("costing")),
    output:
        result=driver.result("costing"),
    log:
        text=driver.log("costing"),
    threads: 1
    resources:
        mem_mb=1500,
        runtime=120,
    run:
        driver.run(output.result)


rule compare_cases:
    """Compare the simulated cases."""
    input:
        earlier=ancient(driver.earlier("compare_cases")),
    output:
        result=driver.result("compare_cases"),
    log:
        text=driver.log("compare_cases"),
    localrule: True
    run:
        driver.run(output.result)


rule fmea:
    """Rank the failure modes by fuzzy inference."""
    input:
        earlier=ancient(driver.earlier("fmea")),
    output:
        result=driver.result("fmea"),
    log:
        text=driver.log("fmea"),
    localrule: True
    run:
        driver.run(output.result)


rule rcm:
    """Choose a task for each failure mode."""
    input:
        earlier=ancient(driver.earlier("rcm")),
    output:
        result=driver.result("rcm"),
    log:
        text=driver.log("rcm"),
    localrule: True
    run:
        driver.run(output.result)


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


rule criticality:
    """Place the items in the risk matrix, and screen them."""
    input:
        earlier=ancient(driver.earlier("criticality")),
    output:
        result=driver.result("criticality"),
    log:
        text=driver.log("criticality"),
    localrule: True
    run:
        driver.run(output.result)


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


rule propose:
    """Propose every task's cycle, for the simulation to try."""
    input:
        earlier=ancient(driver.earlier("propose")),
    output:
        result=driver.result("propose"),
    log:
        text=driver.log("propose"),
    localrule: True
    run:
        driver.run(output.result)


rule draft:
    """Date the proposed cycles."""
    input:
        earlier=ancient(driver.earlier("draft")),
    output:
        result=driver.result("draft"),
    log:
        text=driver.log("draft"),
    localrule: True
    run:
        driver.run(output.result)


rule trial:
    """Simulate the draft against today's practice."""
    input:
        earlier=ancient(driver.earlier("trial")),
    output:
        result=driver.result("trial"),
    log:
        text=driver.log("trial"),
    localrule: True
    run:
        driver.run(output.result)


rule decide:
    """Set every task's cycle."""
    input:
        earlier=ancient(driver.earlier("decide")),
    output:
        result=driver.result("decide"),
    log:
        text=driver.log("decide"),
    localrule: True
    run:
        driver.run(output.result)


rule planning:
    """Put every job on the calendar."""
    input:
        earlier=ancient(driver.earlier("planning")),
    output:
        result=driver.result("planning"),
    log:
        text=driver.log("planning"),
    localrule: True
    run:
        driver.run(output.result)


rule spending:
    """Work out what the plan will spend, repairs included."""
    input:
        earlier=ancient(driver.earlier("spending")),
    output:
        result=driver.result("spending"),
    log:
        text=driver.log("spending"),
    priority: -1
    localrule: True
    run:
        driver.run(output.result)
