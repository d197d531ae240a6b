//! The choice of vector instructions at run time, and the scalar product of doubles.
#![allow(unsafe_code)]

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Default for Isa {
    fn default() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }
}

impl Isa {
    /// Every instruction set that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let all = [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Self::Avx512),
        ];
        all.into_iter().flatten()
    }

    /// Runs `kernel` compiled for this instruction set. That reaches only code inlined into it, so
    /// mark the closure and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        match self {
            Self::Portable => kernel(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(proof) => proof.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(proof) => proof.run(kernel),
        }
    }

    /// [`run`](Self::run) with vectors of 256 bits at most, which compiles `kernel` once less.
    #[inline(always)]
    pub fn run_narrow<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Some(proof) = Avx2::detect().filter(|_| self != Self::Portable) {
            return proof.run(kernel);
        }
        kernel()
    }
}

/// The sum of products in their order, over the length of the shorter.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

macro_rules! proof_of {
    ($name:ident: $($feature:tt),*) => {
        /// Proof that the processor has these instructions: only detection makes one.
        #[cfg(target_arch = "x86_64")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $name(());

        #[cfg(target_arch = "x86_64")]
        impl $name {
            fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }

            #[inline(always)]
            pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                fn compiled<R>(kernel: impl FnOnce() -> R) -> R {
                    kernel()
                }
                // SAFETY: `detect` found every feature that `compiled` enables.
                unsafe { compiled(kernel) }
            }
        }
    };
}

proof_of!(Avx2: "avx2");
proof_of!(Avx512: "avx512f", "avx512dq", "avx512vl");
