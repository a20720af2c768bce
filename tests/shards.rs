//! Campaigns in shards, and the pages of reports.

use serde_json::Value;

use crate::common::{Sandbox, from_corpus, has, json};

/// The report in `folder`, but for its time and where its findings are.
fn report(sandbox: &Sandbox, folder: &str) -> Value {
    let mut report = json(&sandbox.read(&format!("{folder}/report.json")).replace(&format!("\"{folder}/"), "\""));
    report["seconds"].take();
    report
}

#[test]
fn shards_under_gnu_parallel_merge_to_what_one_run_gives() {
    let sandbox = Sandbox::new();
    if !has("GNU parallel", sandbox.shell("parallel --version").stdout.starts_with("GNU parallel")) {
        return;
    }
    sandbox.write("wrong", "sed 's/ + / - /; s/ xor / nand /'");
    let campaigns =
        ["--cases 201 --skip arginit --until arginit", "--cases 61 --size small --only fby --pass 'sh wrong'"];
    for (n, flags) in campaigns.into_iter().enumerate() {
        sandbox.shell(&format!("sheen fuzz {flags} --out whole{n}")).expect(1);
        sandbox.shell(&format!(
            "parallel -q --will-cite sheen fuzz {flags} --jobs 1 --shard {{}}/4 --out shards{n} ::: 1 2 3 4"
        ));
        sandbox.sheen(&format!("report shards{n} --out merged{n}")).expect(1);
        let whole = report(&sandbox, &format!("whole{n}"));
        let mut merged = report(&sandbox, &format!("merged{n}"));
        assert!(whole["findings"].as_array().unwrap().len() > 1, "{whole:#}");
        if n == 0 {
            assert_eq!(sandbox.shell("diff -r -x 'report.*' whole0 merged0").expect(0), "");
        } else {
            // Each shard learns the causes of wrong values for itself, and the merge has each that one run comes to.
            let triggers = |report: &Value| {
                Vec::from_iter(report["findings"].as_array().unwrap().iter().map(|it| it["trigger"].clone()))
            };
            assert!(triggers(&whole).iter().all(|it| triggers(&merged).contains(it)), "{whole:#}{merged:#}");
            // Each of the three further shards meets the invalid output once, before it avoids that.
            assert!(merged["compared"].as_u64().unwrap().abs_diff(whole["compared"].as_u64().unwrap()) <= 3);
            for member in ["findings", "compared"] {
                merged[member] = whole[member].clone();
            }
            merged["verdict"]["compared"] = whole["verdict"]["compared"].clone();
        }
        assert_eq!(merged, whole);
    }
}

#[test]
fn shards_that_are_missing_or_do_not_belong_are_named() {
    let sandbox = Sandbox::new();
    for (flags, folder) in [("1/4", "a"), ("3/4", "b"), ("2/4 --seed 5", "c"), ("2/3", "d")] {
        sandbox.sheen(&format!("fuzz --cases 10 --until source --shard {flags} --out {folder}")).expect(0);
    }
    let ran = sandbox.sheen("report a b never");
    ran.complains(2, "missing: shard 2/4, 4/4");
    assert!(ran.stdout.contains("5 cases up to source with seed 0, shard 1, 3 of 4"), "{ran:?}");
    for shard in ["1/2", "2/2"] {
        sandbox.sheen(&format!("fuzz --cases 10 --until source --shard {shard} --out e")).expect(0);
    }
    let second = "e/report-2-of-2.json";
    sandbox.write(second, sandbox.read(second).replace("\"interrupted\": false", "\"interrupted\": true"));
    sandbox.sheen("report e").complains(2, "interrupted: `e/report-2-of-2.json`");
    sandbox.sheen("report a a").complains(2, "shard 1/4 is there twice");
    sandbox.sheen("report a c").complains(2, "it was run with `--seed 5`, and not `--seed 0`");
    sandbox.sheen("report a d").complains(2, "one of 3 shards, and not of 4");
    sandbox.sheen("report never").complains(2, "there is no report in `never`");
    sandbox.sheen("fuzz --shard 0/4").complains(2, "with I from 1 to N");
}

#[test]
fn shards_merge_whatever_the_order_of_their_flags_and_a_campaign_beside_them_is_named() {
    let sandbox = Sandbox::new();
    for flags in ["--shard 1/2 --skip fuse --skip share", "--shard 2/2 --skip share --skip fuse", "--seed 9"] {
        sandbox.sheen(&format!("fuzz --cases 4 --until source --out all {flags}")).expect(0);
    }
    sandbox.sheen("report all").complains(0, "`all/report.json` is not of a shard, and is left out");
}

#[test]
fn a_page_has_the_code_and_the_waveforms_and_escapes_them() {
    let sandbox =
        Sandbox::with("node main(a, b: int) returns (y: bool) let y = a<b; --%PROPERTY \"<script>&\" y or true;\ntel")
            .file("<b>.lus", "node main(a, b: int) returns (y: bool) let y = a<=b; tel")
            .file("in.csv", "a,b\n1,2\n2,2\n");
    sandbox.sheen("diff p.lus --against <b>.lus --input in.csv --html page.html").expect(1);
    let page = sandbox.read("page.html");
    for part in [
        "a &lt; b",
        "a &lt;= b",
        "&lt;script&gt;&amp;",
        "After &lt;b&gt;.lus",
        "the first difference is in y, at tick 1",
    ] {
        assert!(page.contains(part), "{part}: {page}");
    }
    assert_eq!(page.matches("class=\"difference\"").count(), 2);
    assert!(["<script", "<b>.lus", "src=", "<link", "url("].iter().all(|part| !page.contains(part)), "{page}");
}

#[test]
fn the_page_of_a_campaign_and_that_of_a_diff_show_a_shrunk_finding() {
    let sandbox = from_corpus("velus/slow_argument");
    sandbox.sheen("fuzz --cases 20 --skip arginit --until arginit").expect(1);
    sandbox.sheen("diff p.lus --skip arginit --until arginit --html page.html").expect(1);
    for page in [sandbox.read("sheen-findings/report.html"), sandbox.read("page.html")] {
        assert!(
            ["and 1 tick", "Before arginit", "class main", "<svg", "constructs: "].iter().all(|it| page.contains(it)),
            "{page}"
        );
    }
    sandbox.sheen("diff p.lus --until arginit --html page.html").expect(0);
    assert!(sandbox.read("page.html").contains("no findings"));
}

#[test]
fn a_clean_campaign_is_told_in_fifteen_lines() {
    let said = |flags: &str| Sandbox::new().shell(&format!("sheen fuzz --cases 3 --until obc {flags} 2>&1")).expect(0);
    let (brief, whole) = (said("-O"), said("--coverage"));
    assert!(brief.lines().count() <= 15 && brief.contains("never reached") && brief.contains("no findings"), "{brief}");
    assert!(whole.contains("constructs: ") && whole.lines().count() > 50, "{whole}");
}
