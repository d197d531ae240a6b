use polycp::poly::Univariate;
use polycp::shape::Form;
use polycp::{Error, Method, Rational, Representation};

use crate::families::{golden, grid};
use crate::{listed, pcp};

#[test]
fn the_worked_example_is_reproduced_by_both_methods() {
    let w: Univariate =
        "t^8 + 4t^7 + 78t^6 + 392t^5 - 5247t^4 - 11228t^3 - 5324t^2 - 11616t".parse().unwrap();
    let v = "(-395708t^7 - 1758766t^6 - 31180792t^5 - 167371327t^4 + 2037780580t^3 + 5545360564t^2 \
             + 2068565664t + 5710973125)/5710973125";
    let v: Univariate = v.parse().unwrap();
    for method in [Method::Automatic, Method::Direct] {
        let form = Form::Given([1, -2, -3, -4, -5, -6].map(Rational::from).to_vec());
        let found = pcp("x: y - 1; y: x - 1")
            .form(form)
            .method(method)
            .univariate_representation()
            .unwrap();
        assert_eq!((found.w(), found.polynomials()), (w.clone(), vec![v.clone(), v.clone()]));
    }
}

#[test]
fn the_papers_forms_are_tried_until_one_separates() {
    for method in [Method::Automatic, Method::Direct] {
        let swap = pcp("x: y - 1; y: x - 1").method(method);
        let found = swap.clone().form(Form::Powers).univariate_representation().unwrap();
        assert_eq!(found.form().unwrap(), [1, 2, 4, 8, 16, 32]);
        for coefficient in [0, 1] {
            let constant = swap.clone().form(Form::Given(vec![coefficient.into(); 6]));
            assert_eq!(constant.univariate_representation(), Err(Error::FormDoesNotSeparate));
        }
        let short = swap.form(Form::Given(vec![1.into(); 2])).univariate_representation();
        assert!(matches!(short, Err(Error::Shape { expected: 6, found: 2, .. })));
    }
}

#[test]
fn both_tables_have_their_degrees_and_counts() {
    let rows = [(grid(2, 2), 36, 9), (grid(2, 4), 100, 25), (grid(2, 6), 196, 49)];
    for (pcp, degree, count) in
        rows.into_iter().chain([(golden(1), 6, 3), (golden(2), 36, 9), (golden(3), 216, 27)])
    {
        assert_eq!(pcp.is_d0(), Ok(true));
        assert_eq!(pcp.univariate_representation().unwrap().degree(), degree);
        assert_eq!(pcp.solutions().unwrap().points().len(), count);
        for optimal in [pcp.least_norm_solutions().unwrap(), pcp.sparse_solutions().unwrap()] {
            assert_eq!(optimal.points().len(), 1);
            assert!(optimal.points()[0].support().is_empty());
        }
    }
}

fn remainder(p: &Univariate, representation: &Representation) -> Univariate {
    p.div_rem(&representation.w()).unwrap().1
}

const SMALL: [&str; 5] = [
    "x: y - 1; y: x - 1",
    "x: x + y - 2; y: 2*x + y - 1 - x*y",
    "x: x^2 - 3*x + 1; y: y - 2",
    "x: x + 2*y - 1; y: 2*x + y - 1",
    "x free: x^2 - x*y - x; y in [-1, 1]: y",
];

#[test]
fn phi_is_the_squared_norm_modulo_w() {
    for text in SMALL {
        let least = pcp(text).least_norm_representation().unwrap();
        let representation = least.representation();
        let squares =
            representation.polynomials().iter().fold(Univariate::default(), |sum, v| sum + v * v);
        assert_eq!(least.phi(), remainder(&squares, representation));
        assert_eq!(
            least.phi_numerator(),
            remainder(&(least.phi() * representation.denominator()), representation)
        );

        let mut minimisers: Vec<_> =
            least.minimizers().into_iter().map(|(_, point)| point).collect();
        minimisers.sort();
        minimisers.dedup();
        let expected = pcp(text).least_norm_solutions().unwrap();
        assert!(minimisers.iter().eq(expected.points().iter().map(|point| point.coordinates())));
    }
}

#[test]
fn omega_and_its_factors_meet_their_definitions() {
    for text in SMALL {
        let sparse = pcp(text).sparse_representation().unwrap();
        let (w, v) = (sparse.representation().w(), sparse.representation().polynomials());
        let w_of = |set: &[usize]| set.iter().fold(w.monic(), |gcd, &i| gcd.gcd(&v[i]));
        let has_solution = |set: &Vec<usize>| !polycp::real::roots(&w_of(set)).unwrap().is_empty();
        let by_size = [vec![vec![0, 1]], vec![vec![0], vec![1]], vec![vec![]]];
        let mut omegas = by_size
            .into_iter()
            .map(|sets| sets.into_iter().filter(has_solution).collect::<Vec<_>>());
        let omega = omegas.find(|omega| !omega.is_empty()).unwrap();
        assert_eq!((sparse.omega(), sparse.zeros()), (&omega[..], omega[0].len()));
        assert!(
            sparse.factors().iter().map(Univariate::monic).eq(omega.iter().map(|set| w_of(set)))
        );
    }
}

#[test]
fn with_no_solution_nothing_is_optimal_and_the_compact_w_is_one() {
    let unsolvable = pcp("x: -x^2 - 1; y: y - x - 1");
    assert!(unsolvable.sparse_representation().unwrap().omega().is_empty());
    assert!(unsolvable.least_norm_representation().unwrap().minimizers().is_empty());
    assert_eq!(unsolvable.compact_representation().unwrap().w(), Univariate::constant(1));
    assert!(listed(&unsolvable.sparse_solutions().unwrap()).is_empty());
}

#[test]
fn a_problem_that_is_not_d0_names_a_support() {
    let curve = pcp("x: (x^2 + z^2 + 1)*(x - 1); y: y + 1; z: (x^2 + z^2 + 1)*(z - 2)");
    for method in [Method::Automatic, Method::Direct] {
        let error = curve.clone().method(method).univariate_representation().unwrap_err();
        assert!(matches!(&error, Error::NotD0 { support, .. } if support == &[0, 2]), "{error}");
    }
    assert_eq!(curve.is_d0(), Ok(false));
    assert_eq!(curve.compact_representation().unwrap().real_points()[0].1, [1, 0, 2]);
    let circle = pcp("x: x^2 + y^2 - 1; y: x^2 + y^2 - 1").compact_representation();
    assert_eq!(circle.unwrap_err().to_string(), "infinitely many solutions have support {x, y}");
}

#[test]
fn rational_roots_cost_the_compact_representation_no_slack() {
    // Of the roots -1, 1/2 and ±√2, only the last two need a slack to be told apart.
    let compact = pcp("x: (x + 1)*(2*x - 1)*(x^2 - 2)").compact_representation().unwrap();
    assert_eq!(compact.degree(), 1 + 1 + 2 * 2);
}
