//! Every subcommand, flag and value of a flag, with its exit status.

use crate::common::{Sandbox, has};
use crate::released;

const STAGES: &str =
    "source lower unnest init nlustre inline propagate share prune select stc schedule obc fuse arginit c";

const FEATURES: &str = "clocks,nested-clocks,slow-inputs,slow-outputs,calls,nested-calls,anonymous-clocks,\
    empty-interfaces,restart,restart-on-any-clock,lists,fby,arrow,pre,delay-cycles,current,condact,feedback,const-inputs,\
    enums,case,records,tuples,arrays,slices,updates,aggregate-equality,by-index,quantifiers,subranges,reals,singles,\
    sized-integers,mixed-operands,casts,boolean-casts,bitwise,division,products,exclusion,implication,boundaries,\
    undefined,awkward-names,assertions,properties,merges,variable-indices,nested-lists,mixed-clock-lists,forward-clocks,\
    output-clocks,slow-restarts";

/// The options that say how a program is read.
const READING: &str = "--dialect kind2 --numbers machine --const step=2";

fn sandbox() -> Sandbox {
    let program = "const step: int;
        node count(up: bool) returns (n: int);
        let n = (0 -> pre n) + (if up then step else 0); check n <> 1; tel
        node other(x: int) returns (y: int); let y = x + step; tel";
    released()
        .file("p.lus", program)
        .file("in.csv", "up\ntrue\nfalse\ntrue\n")
        .file("models/p.lus", program)
        .file("wrong.lus", program.replace("else 0", "else 4"))
        .file("broken.lus", "node f() returns (y: int); let y = y; tel")
}

/// Each line is a status and a line of shell, in which `$READING` is [`READING`].
#[track_caller]
fn script(lines: &str) {
    let sandbox = sandbox();
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (status, command) = line.split_once(' ').unwrap();
        let ran = sandbox.shell(&command.replace("$READING", READING));
        assert_eq!(ran.status.to_string(), status, "{command}\n{ran:#?}");
    }
}

#[test]
fn check_and_run() {
    script(
        "0 sheen --version && sheen -V && sheen --help && sheen -h && sheen help run
        2 sheen
        0 sheen check p.lus wrong.lus $READING
        0 sheen check p.lus --dialect v6 && sheen check p.lus --dialect velus && sheen check p.lus --numbers exact
        1 sheen check broken.lus
        2 sheen check missing.lus
        0 test \"$(sheen run p.lus $READING --node count --input in.csv --ticks 2 --format csv --strict | xargs)\" = 'n 2 2'
        0 test \"$(sheen run p.lus $READING --node count --input - < in.csv | xargs)\" = 'n 2 2 4'
        0 for format in table csv json rif vcd; do sheen run p.lus $READING --all --seed 3 --format $format || exit 1; done
        0 sheen run p.lus $READING --stage obc -O && sheen run p.lus $READING --stage obc --optimize
        1 sheen run p.lus --const step=1 --node count --input in.csv
        2 sheen run broken.lus",
    );
}

#[test]
fn stages_and_features_keep_their_names() {
    script(&format!(
        "0 for stage in {STAGES} smt; do sheen compile p.lus $READING --emit $stage || exit 1; done
        0 for stage in {STAGES}; do sheen run p.lus $READING --stage $stage || exit 1; done
        0 for stage in {STAGES}; do sheen diff p.lus $READING --until $stage | grep -q \"^$stage  *ok\" || exit 1; done
        0 sheen gen --only {FEATURES} && sheen gen --without {FEATURES}"
    ));
}

#[test]
fn compile_and_diff() {
    script(
        "0 sheen compile p.lus $READING --node count --checks --main -O --skip fuse -o a && ls a/p.h a/p.c a/p_main.c
        0 sheen compile p.lus $READING --optimize --out b && ls b/p.h b/p.c
        2 sheen compile broken.lus
        0 sheen diff p.lus $READING --node count --input in.csv --ticks 2 --until fuse --skip fuse -O --html d.html && ls d.html
        0 sheen diff p.lus $READING --seed 4 --optimize --sanitize
        0 sheen diff p.lus $READING --node count --against p.lus
        1 sheen diff p.lus $READING --node count --against wrong.lus
        0 sheen diff p.lus $READING --pass cat --timeout 30
        0 sheen diff p.lus $READING --pass 'cat {}' && sheen diff p.lus $READING --pass 'cat \"$1\"'
        1 sheen diff p.lus $READING --pass 'sed s/+/-/'
        2 sheen diff p.lus $READING --pass no-such-command
        0 sheen diff traces/generated.lus --target targets/sheen.toml",
    );
}

#[test]
fn gen_fuzz_report_and_replay() {
    script(
        "0 sheen gen --case 2 --seed 1 --dialect kind2 --numbers exact --size small --inputs g.csv > g.lus && sheen check g.lus
        0 for size in small medium large; do sheen gen --size $size --only fby,arrays --without records || exit 1; done
        0 for name in heptagon kind2 lustrec velus; do sheen target $name && sheen gen --target $name || exit 1; done
        0 sheen fuzz --cases 3 --seed 1 --dialect v6 --numbers machine --size small -j 1 -O && ls sheen-findings/report.html
        0 sheen fuzz --time 0.2 --jobs 2 --until init --optimize --only fby --without arrays --format text --out timed
        0 sheen fuzz --cases 1 --size small --sanitize --format json --out sanitized && ls sanitized/report.json
        0 sheen fuzz --cases 3 --pass cat --timeout 30
        0 sheen fuzz --cases 1 --size small --target targets/sheen.toml
        0 sheen fuzz --cases 4 --until obc --shard 1/2 --out parts
        2 sheen report parts
        0 sheen fuzz --cases 4 --until obc --shard 2/2 --out parts && sheen report parts --format text --out whole
        1 sheen fuzz --cases 40 --size small --until arginit --skip arginit --out found
        1 sheen report found --format json
        1 sheen replay \"$(ls -d found/arginit-* | head -n 1)\"
        2 sheen replay missing",
    );
}

#[test]
fn shrink_test_and_completions() {
    script(
        "0 sheen shrink p.lus $READING --node count --input in.csv --ticks 3 --while 'grep -q pre {}' -o s.lus --inputs-out s.csv
        0 grep -q pre s.lus && ! grep -q other s.lus && test -f s.csv
        0 sheen shrink p.lus $READING --seed 1 --timeout 30 --while 'grep -q pre p.lus && test -f {inputs}' --out t.lus
        2 sheen shrink p.lus $READING --while false
        1 sheen test models $READING
        0 sheen test models $READING --bless --until obc
        0 sheen test models/p.lus $READING --outside --skip fuse -O && sheen test models $READING --optimize --sanitize
        1 sheen test models --dialect kind2 --const step=3
        0 for shell in bash elvish fish powershell zsh; do sheen completions $shell | grep -q fuzz || exit 1; done",
    );
}

#[test]
fn prove() {
    let works = |solver: &str| has(solver, Sandbox::new().shell(&format!("{solver} --version")).status == 0);
    if works("z3") && works("cvc5") {
        script(
            "0 sheen prove p.lus --dialect kind2 --numbers exact --const step=2 --node count --solver z3 --format text
            0 sheen prove proofs/tank.lus --node clamp --solver cvc5 --modular --timeout 1m
            1 sheen prove p.lus --const step=1 --node count -o a
            0 ls a/count.1.in.csv
            1 sheen prove p.lus --const step=1 --node count --out b --format json
            0 sheen fuzz --cases 2 --size small --until source --prove
            0 echo 'node f(x, y, z: int) returns (); let check x*x*x + y*y*y + z*z*z <> 114; tel' > hard.lus
            3 sheen prove hard.lus --timeout 1",
        );
    }
}
