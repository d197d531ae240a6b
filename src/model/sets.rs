//! What the answers of games and programs have in common with [`Solutions`](crate::Solutions).

/// Gives a set with the fields `points` and `solutions`, and its points with `coordinates` and `names`, the methods
/// of `Solutions` and `Solution`. The example starts with `set`, of three points, and looks `name` up.
macro_rules! set_methods {
    ($set:ty, $point:ty, $example:literal, $name:literal) => {
        /// As for [`Solutions`](crate::Solutions).
        ///
        /// ```
        /// use polycp::{Completeness, Status};
        ///
        #[doc = $example]
        /// assert_eq!((set.status(), set.completeness()), (Status::Finite, Completeness::Proved));
        /// assert!(set.len() == 3 && !set.is_empty());
        /// for (point, solution) in set.iter().zip(set.solutions()) {
        ///     assert_eq!((point.coordinates(), point.to_f64()), (solution.coordinates(), solution.to_f64()));
        #[doc = concat!("    assert_eq!(point.coordinate(\"", $name, "\"), point.coordinates().first());")]
        /// }
        /// # Ok::<(), polycp::Error>(())
        /// ```
        impl $set {
            /// Whether the set is finite, infinite or undecided.
            pub fn status(&self) -> $crate::Status {
                self.solutions.status()
            }

            /// How certain it is that nothing is missing.
            pub fn completeness(&self) -> $crate::Completeness {
                self.solutions.completeness()
            }

            /// How many points are listed. They are all only if the [`status`](Self::status) is finite.
            pub fn len(&self) -> usize {
                self.points.len()
            }

            /// Whether there is no point at all. An undecided set is not empty, even if it lists none.
            pub fn is_empty(&self) -> bool {
                self.solutions.is_empty()
            }

            /// The listed points.
            pub fn iter(&self) -> std::slice::Iter<'_, $point> {
                self.points.iter()
            }
        }

        impl<'a> IntoIterator for &'a $set {
            type Item = &'a $point;
            type IntoIter = std::slice::Iter<'a, $point>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        #[doc = concat!("As for [`Solution`](crate::Solution). [`", stringify!($set), "`] has an example.")]
        impl $point {
            #[doc = concat!("All coordinates, in the variables of [`", stringify!($set), "::solutions`].")]
            pub fn coordinates(&self) -> &[$crate::Real] {
                &self.coordinates
            }

            #[doc = concat!("The coordinate of the variable with this name, such as `", $name, "`.")]
            pub fn coordinate(&self, name: &str) -> Option<&$crate::Real> {
                self.names.find(name, &self.coordinates)
            }

            /// The nearest doubles to the coordinates.
            pub fn to_f64(&self) -> Vec<f64> {
                self.coordinates.iter().map($crate::Real::to_f64).collect()
            }
        }
    };
}

pub(super) use set_methods;
