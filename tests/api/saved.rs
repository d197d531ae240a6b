use polycp::solve::{least_norm::LeastNormRepresentation, sparse::SparseRepresentation};
use polycp::{Control, Error, Method, Pcp, Representation, Solutions};
use serde_json::{Value, from_value, json, to_value};

use crate::numbers::{STEEP, chain};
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

/// As a format that has no null, such as TOML, would hold it.
fn without_nulls(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|_, field| !field.is_null());
            fields.values_mut().for_each(without_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(without_nulls),
        other => assert!(!other.is_null()),
    }
}

fn through_plain_fields<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    let mut saved = to_value(value).unwrap();
    without_nulls(&mut saved);
    from_value(saved).unwrap()
}

const AS_RECORDED: &str = "; as recorded, not checked again";

#[test]
fn what_was_read_says_that_its_completeness_is_as_recorded() {
    let solved = pcp("x: x - 1").solutions().unwrap();
    let mut saved = to_value(&solved).unwrap();
    let read: Solutions = from_value(saved.clone()).unwrap();
    assert!(read.is_as_recorded() && !solved.is_as_recorded() && read == solved);
    assert_eq!(read.points()[0].coordinate("x"), Some(&1.into()));

    saved["points"] = json!([]);
    let emptied: Solutions = from_value(saved).unwrap();
    assert_eq!(emptied.completeness(), polycp::Completeness::Proved);
    assert!(emptied.to_string().starts_with("No solution (proved"));
    assert!(emptied.to_string().ends_with(&format!("{AS_RECORDED})")));

    let old: Solutions = from_value(version_1("solutions")).unwrap();
    let first = &old.points()[0];
    assert!(
        old.is_as_recorded()
            && first.coordinate(&old.variables()[0]) == first.coordinates().first()
    );

    let sparse = pcp("x: x - 1").prove().sparse_representation().unwrap();
    assert!(!sparse.representation().is_as_recorded());
    assert!(through_plain_fields(&sparse).representation().is_as_recorded());
}

#[test]
fn every_kind_of_point_comes_back_without_nulls() {
    let expressions = pcp("x: sqrt(x + y) - 2; y: y^3 + 1/(1 + x) - 2; where x > 1");
    for solutions in [
        pcp(STEEP).solutions(),
        pcp(STEEP).first_solution(),
        pcp("x: (x^2 - 2)^2 + y^2; y free: y^3 + x*y; z: z^5 + z - 1").solutions(),
        pcp("x: x^3 + y - 3; y: y^3 - x; a: a^2 + b - 5; b: b^2 - a").sparse_solutions(),
        pcp("x: x + y - 1; y: x + y - 1; where x > 1/3").solutions(),
        pcp("x: sqrt(x) + y - 1; y: sqrt(x) + y - 1").solutions(),
        pcp("x free: x^2 - 2; y in [-1, 1]: y - x^3").method(Method::Algebra).solutions(),
        pcp("x: x^2 - 2e-80*y; y: 1e60*y^3 + x - 1e-70").solutions(),
        chain(300, |i| i as i64 % 7).solutions(),
        expressions.solutions(),
        Ok(from_value(version_1("solutions")).unwrap()),
    ] {
        let solutions = solutions.unwrap();
        let read = through_plain_fields(&solutions);
        assert_eq!((&read, read.arguments()), (&solutions, solutions.arguments()));
        assert_eq!(
            read.to_string().replace(AS_RECORDED, ""),
            solutions.to_string().replace(AS_RECORDED, "")
        );
        assert_eq!(through_plain_fields(&read), solutions);
    }
    for problem in [pcp(MIXED), expressions] {
        assert_eq!(through_plain_fields(&problem).to_string(), problem.to_string());
    }
    let compact = pcp(MIXED).prove().compact_representation().unwrap();
    let read = through_plain_fields(&compact);
    assert_eq!((read.completeness(), read), (polycp::Completeness::Proved, compact));
}

#[test]
fn a_saved_point_is_checked_to_be_a_solution() {
    let saved = to_value(pcp(&format!("{STEEP}; v: v + x - 1")).solutions().unwrap()).unwrap();
    assert!(saved.to_string().len() < 5000);
    for (pointer, value, expected) in [
        ("/roots/0/box/0/0", json!("12345"), "no root is certified"),
        ("/roots/0/box/0/1", json!(i64::MAX), "out of range"),
        ("/roots/0/system", json!(9), "no such system"),
        ("/points/0/x/0", json!("1"), "not zero"),
        ("/points/0/x/4", json!("1"), "not at its bound"),
        ("/points/0/sides", json!("iiiiu"), "no such side"),
        ("/problem/variables/0/upper", json!("1"), "not inside"),
        ("/problem/variables/4/function", json!([["-1", [[0, 1]]]]), "wrong sign"),
        ("/variables/0", json!("other"), "not the problem's"),
    ] {
        let mut changed = saved.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        let complaint = from_value::<Solutions>(changed).unwrap_err().to_string();
        assert!(complaint.contains(expected), "{pointer}: {complaint}");
    }
    let late = Control::new().deadline_in(std::time::Duration::ZERO);
    assert!(matches!(Solutions::deserialize_with(saved, &late), Err(Error::Interrupted(_))));
}

#[test]
fn format_and_version_are_checked_before_the_content() {
    let complaint = |text: &str| serde_json::from_str::<Solutions>(text).unwrap_err().to_string();
    assert!(
        complaint(r#"{"points": 5, "format": "polycp solutions", "version": 4}"#)
            .contains("version is 4")
    );
    assert!(complaint(&version_1("problem").to_string()).contains("format is not"));
    assert!(complaint(r#"{"format": "polycp solutions", "version": 2}"#).contains("missing field"));
    let misspelt = version_1("problem").to_string().replace("lower", "lowr");
    assert!(serde_json::from_str::<Pcp>(&misspelt).unwrap_err().to_string().contains("lowr"));
}
