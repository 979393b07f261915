# `make help` lists the targets. Each one sets up what it needs.

export PATH := $(PATH):$(or $(CARGO_HOME),$(HOME)/.cargo)/bin
FLAGS := --release --locked

.PHONY: test

test:
	ACADMM_OFFLINE=1 cargo test $(FLAGS) --workspace
