//! The safeguarded spectral penalty estimate behind AADMM and ACADMM.
