# The project's tasks. .ci/run runs all of the checks.

VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PREFIX    ?= $(HOME)/.local
DIST      ?= dist
PLATFORMS ?= linux-amd64 linux-arm64 linux-armv7 darwin-amd64 darwin-arm64 windows-amd64
FUZZTIME  ?= 10s

BUILD  = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X fix99/internal/cli.version=$(VERSION)'
SHARE  = $(DESTDIR)$(PREFIX)/share
SHA256 = $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

.PHONY: build test race integration reference lint api fuzz bench completions install dist clean

build:
	$(BUILD) -o fix99 .

test:
	go test ./...

# The detector slows a test tenfold, so it gets only the packages that start
# goroutines or share state between them.
race:
	CGO_ENABLED=1 go test -race $$(grep -rlE --include='*.go' --exclude='*_test.go' \
		'^[[:space:]]*go [a-z]|\.Go\(|sync\.(RW)?Mutex' . | xargs -n 1 dirname | sort -u)

# These tests need the Debian packages that .ci/run installs.
integration:
	.ci/test -tags integration ./...

# Nested modules hold the tests against libraries that are not dependencies.
reference:
	for module in $$(git ls-files '*/go.mod'); do \
		(cd "$$(dirname $$module)" && go vet ./... && golangci-lint run && go test ./...) || exit 1; \
	done

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "run gofmt -w on: $$unformatted"; exit 1; }
	go vet ./...
	go vet -tags integration ./...
	golangci-lint run
	golangci-lint run --build-tags integration
	.ci/methods

api:
	.ci/api

fuzz:
	.ci/fuzz $(FUZZTIME)

bench: build
	go run ./internal/study/speed -before "$(BEFORE)"

completions: build
	mkdir -p bin/completions
	./fix99 completion bash > bin/completions/fix99.bash
	./fix99 completion zsh > bin/completions/_fix99
	./fix99 completion fish > bin/completions/fix99.fish
	./fix99 completion powershell > bin/completions/fix99.ps1

install: completions
	install -d '$(DESTDIR)$(PREFIX)/bin' '$(SHARE)/bash-completion/completions' \
		'$(SHARE)/zsh/site-functions' '$(SHARE)/fish/vendor_completions.d'
	install fix99 '$(DESTDIR)$(PREFIX)/bin'
	install -m 644 bin/completions/fix99.bash '$(SHARE)/bash-completion/completions/fix99'
	install -m 644 bin/completions/_fix99 '$(SHARE)/zsh/site-functions'
	install -m 644 bin/completions/fix99.fish '$(SHARE)/fish/vendor_completions.d'

dist: $(PLATFORMS:%=archive-%)
	cd '$(DIST)' && $(SHA256) fix99-$(VERSION)-* > SHA256SUMS

archive-%: NAME = fix99-$(VERSION)-$*
archive-%: GOOS = $(word 1,$(subst -, ,$*))
archive-%: GOARCH = $(subst armv7,arm,$(word 2,$(subst -, ,$*)))
archive-%: completions
	rm -rf '$(DIST)/$(NAME)' '$(DIST)/$(NAME).zip'
	mkdir -p '$(DIST)/$(NAME)'
	GOOS=$(GOOS) GOARCH=$(GOARCH) GOARM=7 $(BUILD) -o '$(DIST)/$(NAME)/' .
	cp -R LICENSE README.md docs bin/completions '$(DIST)/$(NAME)'
	cd '$(DIST)' && $(if $(filter windows,$(GOOS)),zip -qr $(NAME).zip,tar -czf $(NAME).tar.gz) $(NAME)
	rm -r '$(DIST)/$(NAME)'

clean:
	rm -rf fix99 bin dist
