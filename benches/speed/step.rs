//! Nanoseconds for a step of the generated C.
//!
//! The code of each compiler is built with `cc -O2`, in a file apart from the loop that calls it, and gets the same
//! inputs: random ones, and then ones that seldom change. Heptagon's `float` is made a `double`, as the others have it. The outputs of all must come to the
//! same sum.

use std::path::{Path, PathBuf};

use sheen_language::lustre::Program;
use sheen_language::{Clock, Type, Var, join};
use sheen_semantics::Sample;
use sheen_trace::{RandomInputs, Temper};

use crate::peers::Compiler;
use crate::{cell, command, name, output, peers};

/// More rows than a branch predictor can learn by heart.
const ROWS: usize = 1 << 16;

/// How often each executable is run, in turn with the others. The speed of a shared machine drifts, so the round with the
/// median ratio counts.
const ROUNDS: usize = 9;

/// For how many ticks a row of inputs is held, in each of the two measures.
const HOLDS: [usize; 2] = [1, 64];

fn c_type(var: &Var) -> &'static str {
    match var.ty {
        Type::Bool => "_Bool",
        Type::Float(_) => "double",
        _ => "int",
    }
}

/// The text of the loop around the code of `compiler`.
fn driver(program: &Program, compiler: Compiler) -> String {
    let vars = &program.main().vars;
    let numbered = |list: &[Var], each: &dyn Fn(usize, &Var) -> String| {
        join(list.iter().enumerate().map(|(n, var)| each(n, var)), "")
    };
    let inputs = numbered(vars.inputs(), &|n, _| format!("row->x{n}, "));
    let outputs = numbered(vars.outputs(), &|n, _| format!(", &out.y{n}"));
    let own = format!("struct {{ {} }} out;", numbered(vars.outputs(), &|n, var| format!("{} y{n}; ", c_type(var))));
    let (declarations, reset, step) = match compiler {
        Compiler::Sheen => (
            format!("{own} struct measured_state state;"),
            "measured_reset(&state)".to_owned(),
            format!("measured_step(&state, {inputs}{})", &outputs[2..]),
        ),
        Compiler::Heptagon => (
            "Program__measured_out out; Program__measured_mem state;".to_owned(),
            "Program__measured_reset(&state)".to_owned(),
            format!("Program__measured_step({inputs}&out, &state)"),
        ),
        Compiler::Lustrec => (
            format!(
                "{own}\n#ifdef measured_ALLOC\nmeasured_ALLOC(static, state);\n#define STATE , &state\n#else\n#define STATE\n#define measured_reset(state)\n#endif\n"
            ),
            "measured_reset(&state)".to_owned(),
            format!("measured_step({inputs}{} STATE)", &outputs[2..]),
        ),
    };
    // Heptagon rounds its literals, so only integers and booleans are summed.
    let target = sheen_outside::Target::open("heptagon").unwrap();
    let field =
        |n, var: &Var| if compiler == Compiler::Heptagon { target.identifier(&var.name) } else { format!("y{n}") };
    let sum = numbered(vars.outputs(), &|n, var| match var.clock == Clock::Base && !var.ty.is_real() {
        true => format!("sum = 31 * sum + (unsigned)out.{}; ", field(n, var)),
        false => String::new(),
    });
    let fields = numbered(vars.inputs(), &|n, var| format!("{} x{n}; ", c_type(var)));
    let read = numbered(vars.inputs(), &|n, _| format!("row->x{n} = number(); "));
    let alloc = if compiler == Compiler::Lustrec { "#include \"program_alloc.h\"" } else { "" };
    format!(
        r#"#include <stdio.h>
#include <time.h>
#include "program.h"
{alloc}
static struct row {{ {fields} }} rows[{ROWS}], *const end = rows + {ROWS};
static double number(void) {{ double x = 0; return scanf("%lf", &x) == 1 ? x : 0; }}
static double now(void) {{ struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return 1e9 * t.tv_sec + t.tv_nsec; }}
int main(void)
{{
    {declarations}
    unsigned sum = 0;
    double best = 1e18;
    for (struct row *row = rows; row < end; row++) {{ {read} }}
    {reset};
    for (struct row *row = rows; row < end; row++) {{ {step}; {sum} }}
    for (int pass = 0; pass < 5; pass++) {{
        double start = now(), time;
        {reset};
        for (struct row *row = rows; row < end; row++) {step};
        if ((time = now() - start) < best) best = time;
    }}
    printf("%f %u\n", best / {ROWS}, sum);
    return 0;
}}
"#
    )
}

/// Builds `folder/measure`.
fn build(program: &Program, compiler: Compiler, folder: &Path) -> Option<()> {
    let line = compiler.prepare(program, folder)?;
    output(&mut command(folder, &format!("{line} {}", if compiler == Compiler::Sheen { "-O" } else { "" })))?;
    std::fs::write(folder.join("loop.c"), driver(program, compiler)).ok()?;
    let sources = match compiler {
        Compiler::Sheen => "program.c".to_owned(),
        Compiler::Heptagon => {
            let library = output(&mut command(folder, "heptc -where"))?;
            format!("-Dfloat=double -I{}/c -Iprogram_c program_c/program.c", library.trim())
        }
        Compiler::Lustrec => {
            let version = output(&mut command(folder, "lustrec -version"))?;
            format!("-I{} program.c", version.lines().find_map(|line| line.strip_prefix("Standard lib: "))?)
        }
    };
    // Where a short function happens to lie in a cache line would else decide the outcome.
    let flags = "-O2 -w -falign-functions=64 -falign-loops=64";
    output(&mut command(folder, &format!("cc {flags} {sources} loop.c -o measure"))).map(drop)
}

/// The nanoseconds of each executable in `folders` on these `inputs`, and the first over the least of the others.
fn measure(folders: &[Option<PathBuf>; 3], inputs: &Path) -> ([Option<f64>; 3], Option<f64>) {
    let mut sums = Vec::new();
    let mut measured = |folder: &Option<PathBuf>| {
        let said = output(command(folder.as_ref()?, "./measure").stdin(std::fs::File::open(inputs).ok()?))?;
        let (time, sum) = said.split_once(' ')?;
        sums.push(sum.to_owned());
        time.parse::<f64>().ok()
    };
    let ratio = |times: &[Option<f64>; 3]| Some(times[0]? / times[1..].iter().flatten().copied().reduce(f64::min)?);
    let mut rounds = Vec::from_iter((0..ROUNDS).map(|_| folders.each_ref().map(&mut measured)));
    rounds.sort_by(|a, b| ratio(a).unwrap_or(0.0).total_cmp(&ratio(b).unwrap_or(0.0)));
    // Where the outputs differ, the times are not those of one program.
    (rounds[ROUNDS / 2], ratio(&rounds[ROUNDS / 2]).filter(|_| sums.iter().all(|sum| *sum == sums[0])))
}

pub fn compare(models: &[PathBuf]) {
    let columns = "Sheen -O, ns | Heptagon | LustreC | ratio";
    println!("| model | {columns} | with steady inputs: {columns} |\n| --- |{}", " --: |".repeat(8));
    let mut ratios = Vec::new();
    for model in models {
        let (program, scratch) = (peers::read(model), tempfile::tempdir().unwrap());
        let folders = Compiler::ALL.map(|compiler| {
            let folder = scratch.path().join((compiler as u8).to_string());
            std::fs::create_dir(&folder).ok().and_then(|()| build(&program, compiler, &folder)).map(|()| folder)
        });
        let number = |sample: Sample| {
            let value = sample.value()?;
            value.tag().map(|tag| f64::from(tag.0)).or(value.to_double()).or(value.as_int().map(|it| it.1 as f64))
        };
        let cells = HOLDS.map(|hold| {
            let (rows, inputs) =
                (RandomInputs::new(&program.main().vars, 0, Temper::Mild), scratch.path().join("inputs"));
            let samples = rows.flat_map(|row| std::iter::repeat_n(row, hold)).take(ROWS).flatten();
            std::fs::write(&inputs, join(samples.map(|sample| number(sample).unwrap_or(0.0)), " ")).unwrap();
            let (times, ratio) = measure(&folders, &inputs);
            ratios.extend(ratio);
            join(times.into_iter().chain([ratio]).map(|figure| cell(figure, 2)), " | ")
        });
        println!("| {} | {} |", name(model), cells.join(" | "));
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let worst = ratios.iter().copied().reduce(f64::max);
    println!("\nThe geometric mean is {}, and the worst ratio {}.", cell(worst.map(|_| mean), 2), cell(worst, 2));
}
