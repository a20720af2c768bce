//! The linear equations that some points all satisfy.

use sheen_language::{BigInt, BigRational};

/// Each as a coefficient for each coordinate and then a constant, whose sum is zero. Together they imply all the
/// others.
pub(super) fn equations(points: impl IntoIterator<Item = Vec<BigInt>>, dimension: usize) -> Vec<Vec<BigInt>> {
    let unit = |one: usize| (0..=dimension).map(|position| BigRational::from(u8::from(position == one))).collect();
    let mut basis: Vec<Vec<BigRational>> = (0..=dimension).map(unit).collect();
    for point in points {
        let at = |equation: &[BigRational]| {
            let used = equation.iter().zip(&point).filter(|(coefficient, _)| !coefficient.is_zero());
            used.fold(equation[dimension].clone(), |sum, (coefficient, x)| sum + coefficient * x)
        };
        // One equation that the point breaks is given up, to fix the others.
        let Some(broken) = basis.iter().rposition(|equation| !at(equation).is_zero()) else { continue };
        let pivot = basis.remove(broken);
        for equation in &mut basis[..broken] {
            let factor = at(equation) / at(&pivot);
            equation.iter_mut().zip(&pivot).for_each(|(coefficient, other)| *coefficient -= &factor * other);
        }
    }
    let whole = |equation: Vec<BigRational>| {
        let scale = equation.iter().fold(BigRational::ONE, |scale, it| (it * &scale).denominator() * scale.clone());
        equation.iter().map(|coefficient| (coefficient * &scale).trunc()).collect()
    };
    basis.into_iter().map(whole).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_is_found_from_its_points() {
        let points = [[0, 0, 1], [1, 0, 3], [0, 2, -5], [4, 4, -3]].map(|point| point.map(BigInt::from).to_vec());
        let [plane] = &equations(points, 3)[..] else { panic!("there is one equation") };
        assert_eq!(plane.iter().map(|it| it / &plane[2]).collect::<Vec<_>>(), [-2, 3, 1, -1].map(BigInt::from));
    }
}
