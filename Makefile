PREFIX ?= /usr/local
CARGO ?= cargo
FUZZ_SECONDS ?= 300
FUZZ_TARGETS ?= $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))

# zsh and dash pass on the ~ of PREFIX=~/.local as it is.
tilde_part = $(firstword $(subst /, ,$(filter ~%,$(firstword $1))))
home_of = $(if $(filter ~,$1),$(HOME),$(or $(wildcard $1),$(error $1 has no home folder)))
with_home = $(if $(call tilde_part,$1),$(patsubst $(call tilde_part,$1)%,$(call home_of,$(call tilde_part,$1))%,$1),$1)
ROOT = $(call with_home,$(DESTDIR))$(call with_home,$(PREFIX))

BIN = $(ROOT)/bin
OWN_NAMES = unpargz pargzcat
LINKS = $(ROOT)/libexec/pargz
LINK_NAMES = gzip gunzip zcat pigz unpigz
SHARE = $(ROOT)/share
RELEASE = $(or $(CARGO_TARGET_DIR),target)/release

.PHONY: all manuals test test-huge cross fuzz report report-core report-small report-python install install-links uninstall clean

all:
	$(CARGO) build --release --locked

manuals: all
	"$(RELEASE)/pargz" --generate man > docs/pargz.1
	"$(RELEASE)/pargz" --generate bash > completions/pargz.bash
	"$(RELEASE)/pargz" --generate zsh > completions/_pargz
	"$(RELEASE)/pargz" --generate fish > completions/pargz.fish

test:
	$(CARGO) test --locked
	scripts/test-python

test-huge:
	$(CARGO) test --locked --test it -- --ignored --test-threads 1

cross:
	scripts/cross

# Needs `cargo install cargo-fuzz`. Sanitizers need nightly Rust, so none is used.
fuzz:
	scripts/seed-fuzzer fuzz/corpus
	set -e; for target in $(FUZZ_TARGETS); do \
		$(CARGO) fuzz run --sanitizer none $$target -- \
			-max_total_time=$(FUZZ_SECONDS) -timeout=20 -dict=fuzz/tokens.dict; \
	done

# Replaces what stands between the marks `begin $1` and `end $1` in REPORT.md with bench-out/$1.md.
put_in_report = sed -e '/<!-- begin $1 /,/<!-- end $1 /{//!d;}' REPORT.md | \
	sed -e '/<!-- begin $1 /r bench-out/$1.md' > bench-out/REPORT.md && mv bench-out/REPORT.md REPORT.md
CORPUS = $(or $(CARGO_TARGET_DIR),target)/corpus

report: report-core report-small report-python
	./bench.sh all --corpus --report REPORT.md

# Needs a C compiler and ISA-L (Debian's libisal-dev).
report-core:
	scripts/fetch-corpus $(CORPUS)
	mkdir -p bench-out
	$(CARGO) run --quiet --release --locked --manifest-path benches/peers/Cargo.toml -- \
		$(CORPUS)/kinds/* $(CORPUS)/more-kinds/* > bench-out/one-core.md
	sed -n 1p bench-out/one-core.md > bench-out/core-answer.md
	sed 1d bench-out/one-core.md > bench-out/core.md
	$(call put_in_report,core-answer)
	$(call put_in_report,core)

report-small:
	mkdir -p bench-out
	$(CARGO) bench --quiet --locked --bench small_buffers > bench-out/small.md
	$(call put_in_report,small)

report-python:
	scripts/fetch-corpus $(CORPUS)
	mkdir -p bench-out
	venv=$$(scripts/python-env release) && "$$venv/bin/python" python/benches/peers.py $(CORPUS)/kinds/* > bench-out/python.md
	$(call put_in_report,python)

install: all
	mkdir -p "$(BIN)" "$(SHARE)/man/man1" "$(SHARE)/bash-completion/completions" \
		"$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_completions.d"
	install -m 755 "$(RELEASE)/pargz" "$(BIN)/pargz"
	install -m 644 docs/pargz.1 "$(SHARE)/man/man1/pargz.1"
	set -e; for name in $(OWN_NAMES); do \
		ln -sf pargz "$(BIN)/$$name"; ln -sf pargz.1 "$(SHARE)/man/man1/$$name.1"; \
	done
	install -m 644 completions/pargz.bash "$(SHARE)/bash-completion/completions/pargz"
	install -m 644 completions/_pargz "$(SHARE)/zsh/site-functions/_pargz"
	install -m 644 completions/pargz.fish "$(SHARE)/fish/vendor_completions.d/pargz.fish"

# In a folder of their own, so that they replace nothing until it is put first in PATH.
install-links: install
	mkdir -p "$(LINKS)"
	set -e; for name in $(LINK_NAMES); do ln -sf ../../bin/pargz "$(LINKS)/$$name"; done
	@echo 'To use them: export PATH="$(call with_home,$(PREFIX))/libexec/pargz:$$PATH"'

uninstall:
	for name in $(LINK_NAMES); do rm -f "$(LINKS)/$$name"; done
	[ ! -d "$(LINKS)" ] || rmdir "$(LINKS)"
	for name in $(OWN_NAMES); do rm -f "$(BIN)/$$name" "$(SHARE)/man/man1/$$name.1"; done
	rm -f "$(BIN)/pargz" "$(SHARE)/man/man1/pargz.1" \
		"$(SHARE)/bash-completion/completions/pargz" "$(SHARE)/zsh/site-functions/_pargz" \
		"$(SHARE)/fish/vendor_completions.d/pargz.fish"

clean:
	$(CARGO) clean
	rm -rf bench-out fuzz/target benches/peers/target python/target
