//! What holds a C compiler to IEEE 754 arithmetic, with one rounding for each operator.
//!
//! Compilers fuse a product with a sum, across statements and files, and first make products of `x + x` and of `x / 4.0`.
//! No pragma stops that: GCC ignores the standard one, and clang all of them under `-ffp-contract=fast`. So each operand
//! of a sum, each product and each quotient goes through an empty `asm`, which takes no instruction and hides where the
//! value comes from. No compiler vectorizes an `asm`, so in a loop they are multiplied by a hidden 1.0 instead: that is
//! exact, and it is then this product that gets fused. The options that change arithmetic in other ways are refused.

use sheen_language::Type;

use super::fragment::Fragment;
use super::function::Function;
use super::unit::{Unit, short_name};

/// What each refusal of a compiler's options says, as opposed to a complaint about the code.
pub(super) const REFUSAL: &str = "Sheen's floats need";

/// What comes before code that computes with floats.
pub(super) const BEGIN: &str = include_str!("floats.h");

/// What comes after it, for a file that includes it.
pub(super) const END: &str = "\
#if defined(__clang__) && __clang_major__ >= 11
#pragma float_control(pop)
#endif
";

/// How the driver begins. Linking with `-ffast-math` sets this mode, whatever the files were compiled with.
pub(super) const SUBNORMALS: &str = r#"    volatile float sheen_small = 1e-37f;
    sheen_small /= 1024;
    if (sheen_small == 0) {
        fputs("error: Sheen's floats need subnormal numbers: link without -ffast-math and -Ofast\n", stderr);
        return 2;
    }
"#;

impl Function<'_, '_> {
    /// The float `code`, in such a form that it is rounded to `ty` before any other operator takes it.
    pub fn hidden(&mut self, code: &Fragment, ty: &Type) -> String {
        let Some(mut ones) = self.ones.take() else {
            return format!("{}({})", self.unit.rounding_helper(ty), code.text);
        };
        let position = ones.iter().position(|(of, _)| of == ty).unwrap_or_else(|| {
            ones.push((ty.clone(), self.fresh("one")));
            ones.len() - 1
        });
        let text = format!("({} * {})", code.enclosed(), ones[position].1);
        self.ones = Some(ones);
        text
    }

    /// Writes a loop in such a way that it can be vectorized.
    pub fn vectorizable(&mut self, write: impl FnOnce(&mut Self) -> Fragment) -> Fragment {
        let start = self.text.len();
        self.ones = Some(Vec::new());
        let code = write(self);
        let written = self.text.split_off(start);
        for (ty, name) in self.ones.take().unwrap_or_default() {
            let (c_type, helper) = (self.unit.ty(&ty), self.unit.rounding_helper(&ty));
            self.line(format_args!("const {c_type} {name} = {helper}(1);"));
        }
        self.text += &written;
        code
    }
}

impl Unit<'_> {
    /// The identity on floats of type `ty`, through which no compiler sees.
    fn rounding_helper(&mut self, ty: &Type) -> String {
        let (name, t) = (format!("sheen_rounded_{}", short_name(ty)), self.ty(ty));
        let hide = format!("SHEEN_HIDE_{}", t.to_uppercase());
        // Several sources may be included in one file.
        let once = name.to_uppercase();
        self.helpers.entry(name.clone()).or_insert_with(|| {
            format!(
                "\n#ifndef {once}\n#define {once}\nstatic SHEEN_INLINE {t} {name}({t} a)\n{{\n    {hide}(a);\n    return a;\n}}\n#endif\n"
            )
        });
        name
    }
}
