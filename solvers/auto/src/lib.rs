//! A consensus ADMM method that needs no tuning.
