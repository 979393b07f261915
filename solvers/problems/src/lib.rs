//! Elastic net, logistic regression, SVM and SDP for consensus ADMM.
