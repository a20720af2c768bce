//! The text of the program that computes external functions for Sheen.
//!
//! Its standard input is a socket. A request is the number of a function and then each scalar of the arguments; the reply is
//! each scalar of the outputs. All are words of 64 bits, and a float travels as a `double`.

use sheen_language::external::External;
use sheen_language::{Type, join, put};

use crate::c::INCLUDES;
use crate::c::external::returns_its_output;
use crate::c::unit::Unit;

const RUNTIME: &str = include_str!("server.c");

/// The server for `functions`, which are numbered in this order.
pub(super) fn source(functions: &[External]) -> String {
    Unit::of_externals(functions, |unit| {
        let cases = String::from_iter(functions.iter().enumerate().map(|(number, &it)| case(unit, number, it)));
        let (types, prototypes, helpers) = (&unit.types, &unit.prototypes, join(unit.helpers.values(), ""));
        // A hidden symbol is not looked for in the C library, whose `kill` or `remove` is not what a model means.
        let [hide, show] =
            ["push(hidden)", "pop"].map(|it| format!("#ifdef __GNUC__\n#pragma GCC visibility {it}\n#endif\n"));
        format!(
            "{INCLUDES}{types}{hide}{prototypes}{show}{RUNTIME}{helpers}\n\
             static void sheen_serve(uint64_t sheen_number)\n{{\n    switch (sheen_number) {{\n{cases}    }}\n}}\n"
        )
    })
}

fn case(unit: &mut Unit, number: usize, function: External) -> String {
    let signature = function.signature();
    let places = |stem: &str, count: usize| Vec::from_iter((0..count).map(|n| format!("sheen_{stem}{n}")));
    let (args, outputs) = (places("in", signature.inputs.len()), places("out", signature.outputs.len()));
    let mut text = format!("    case {number}: {{\n");
    for (place, ty) in args.iter().zip(&signature.inputs).chain(outputs.iter().zip(&signature.outputs)) {
        put!(text, "        static {} {place};\n        memset(&{place}, 0, sizeof {place});\n", unit.ty(ty));
    }
    for (place, ty) in args.iter().zip(&signature.inputs) {
        text +=
            &each_scalar(unit, place, ty, &|place, c_type, kind| format!("{place} = ({c_type})sheen_get_{kind}();"));
    }
    let receiver = if returns_its_output(function) { format!("{} = ", outputs[0]) } else { String::new() };
    put!(text, "        {receiver}{};\n", unit.call(function, &args, &outputs));
    for (place, ty) in outputs.iter().zip(&signature.outputs) {
        text += &each_scalar(unit, place, ty, &|place, _, kind| format!("sheen_put_{kind}({place});"));
    }
    text + "        break;\n    }\n"
}

/// `statement` for each scalar of `place`, given that, its type in C, and the kind of word that it travels as.
pub(super) fn each_scalar(
    unit: &mut Unit,
    place: &str,
    ty: &Type,
    statement: &dyn Fn(&str, &str, &str) -> String,
) -> String {
    match ty {
        Type::Array(array) => {
            let i = format!("sheen_i{}", place.matches('[').count());
            let body = each_scalar(unit, &format!("{place}.at[{i}]"), &array.element, statement);
            format!("        for (int32_t {i} = 0; {i} < {}; {i}++) {{\n{body}        }}\n", array.size)
        }
        Type::Record(_) => {
            let members = unit.declared(ty).members.clone();
            let field = |(member, ty)| each_scalar(unit, &format!("{place}.{member}"), ty, statement);
            members.iter().zip(ty.parts()).map(field).collect()
        }
        _ => format!("        {}\n", statement(place, &unit.ty(ty), if ty.is_real() { "real" } else { "word" })),
    }
}
