use polycp::solve::{least_norm::LeastNormRepresentation, sparse::SparseRepresentation};
use polycp::{Pcp, Representation, Solutions};
use serde_json::{Value, from_value, json, to_value};

use crate::pcp;

const MIXED: &str = "x: x^2 - 2 + y; y in [-1, 1/3]: x*y - 1/7; z in [2, 2]: z - x";
const ARC: &str = "x: (x^2 + y^2 - 3)*(x - 1); y: (x^2 + y^2 - 3)*(y^2 - 2)";

/// What version 1 wrote. It has to open in every later release.
fn version_1(key: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../data/saved-1.json")).unwrap()[key].take()
}

#[test]
fn everything_comes_back_exactly() {
    let stopped = pcp(MIXED).timeout(std::time::Duration::ZERO);
    for solutions in [
        pcp(MIXED).solutions(),
        pcp(ARC).solutions(),
        pcp(ARC).least_norm_solutions(),
        stopped.solutions(),
    ] {
        let solutions = solutions.unwrap();
        assert_eq!(from_value::<Solutions>(to_value(&solutions).unwrap()).unwrap(), solutions);
    }
    for representation in [
        pcp(MIXED).univariate_representation(),
        pcp(MIXED).compact_representation(),
        pcp("x: -1").compact_representation(),
    ] {
        let representation = representation.unwrap();
        let read: Representation = from_value(to_value(&representation).unwrap()).unwrap();
        assert_eq!((read.real_points(), read), (representation.real_points(), representation));
    }
    let (least, sparse) = (
        pcp(MIXED).least_norm_representation().unwrap(),
        pcp(MIXED).sparse_representation().unwrap(),
    );
    assert_eq!(from_value::<LeastNormRepresentation>(to_value(&least).unwrap()).unwrap(), least);
    assert_eq!(from_value::<SparseRepresentation>(to_value(&sparse).unwrap()).unwrap(), sparse);
    assert_eq!(
        from_value::<Pcp>(to_value(pcp(MIXED)).unwrap()).unwrap().to_string(),
        pcp(MIXED).to_string()
    );
}

#[test]
fn version_1_still_opens() {
    assert_eq!(
        from_value::<Pcp>(version_1("problem")).unwrap().to_string(),
        pcp(MIXED).to_string()
    );
    let solutions: Solutions = from_value(version_1("solutions")).unwrap();
    assert_eq!(solutions.pieces(), pcp(ARC).solutions().unwrap().pieces());
    assert!(solutions.points().iter().any(|point| format!("{point:.4}") == "(0, 1.732)"));
    let representation: Representation = from_value(version_1("representation")).unwrap();
    assert_eq!(representation.real_points()[0].1, [1, 1]);
    assert_eq!(
        from_value::<LeastNormRepresentation>(version_1("least_norm")).unwrap().minimizers().len(),
        4
    );
    assert_eq!(
        from_value::<SparseRepresentation>(version_1("sparse")).unwrap().omega(),
        [Vec::<usize>::new()]
    );
}

#[test]
fn reading_validates() {
    let complaint = |key: &str, pointer: &str, value: Value| {
        let mut saved = version_1(key);
        *saved.pointer_mut(pointer).unwrap() = value;
        let error = match key {
            "problem" => from_value::<Pcp>(saved).err(),
            "solutions" => from_value::<Solutions>(saved).err(),
            "least_norm" => from_value::<LeastNormRepresentation>(saved).err(),
            "sparse" => from_value::<SparseRepresentation>(saved).err(),
            _ => from_value::<Representation>(saved).err(),
        };
        error.map(|error| error.to_string()).unwrap_or_default()
    };
    for (key, pointer, value, expected) in [
        ("problem", "/version", json!(2), "version is 2"),
        ("problem", "/format", json!("polycp solutions"), "format"),
        ("problem", "/variables/1/lower", json!("5"), "above its upper"),
        ("problem", "/variables/1/lower", json!("1/0"), "malformed"),
        ("problem", "/variables/1/name", json!("x"), "x"),
        ("problem", "/variables/0/function", json!([["1", [[7, 1]]]]), "unknown variable"),
        ("problem", "/variables/0/function", json!([["1", [[0, 4_000_000_000u32]]]]), "limit"),
        ("representation", "/w", json!([]), "square-free"),
        ("representation", "/w", json!(["1", "2", "1"]), "square-free"),
        ("representation", "/denominator", json!(["0"]), "denominator"),
        ("representation", "/form", json!(["1"]), "form"),
        ("least_norm", "/phi/0", json!("5"), "phi"),
        ("sparse", "/omega", json!([[0]]), "omega"),
        ("solutions", "/points/0/x/0", json!("99"), "order"),
        ("solutions", "/points/0/x/0", json!([0, 9]), "no such root"),
        ("solutions", "/points/0/sides", json!("l"), "sides"),
        ("solutions", "/polynomials/0", json!(["0"]), "square-free"),
        ("solutions", "/pieces/0/dimension", json!(3), "dimension"),
        ("solutions", "/stopped_by", json!("deadline"), "open supports"),
    ] {
        let complaint = complaint(key, pointer, value);
        assert!(complaint.contains(expected), "{pointer}: {complaint}");
    }
}
