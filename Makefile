# `make test`, `make lint` and `make build` need only Go. `make dist` also needs GNU tar and dpkg-deb.

export CGO_ENABLED := 0
TOOLS := $(CURDIR)/.tools

# cmd/etd/default.pgo guides the compiler. That changes no value, but has every package compiled once more.
UNGUIDED := GOFLAGS="$(GOFLAGS) -pgo=off"

.PHONY: build test lint bench profile dist tools clean

build:
	go build -ldflags "-X main.version=$$(packaging/version)" -o etd ./cmd/etd

# A test whose reference tool (GDAL, Chromium, ...) is not installed is skipped; .ci/run installs them all.
test: .tools/influxd
	$(UNGUIDED) go test -count=1 -timeout 30m ./...

lint: .tools/golangci-lint
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(UNGUIDED) go vet ./...
	$(UNGUIDED) .tools/golangci-lint run ./...

# The table of docs/performance.md. It needs ../shared and the Python packages that .ci/run installs.
bench: .tools/influxd
	go test -run '^$$' -bench . -benchtime 1x -timeout 2h ./internal/systemtest
	go test -run '^$$' -bench SeriesTSEB -cpu 1 ./internal/science/model

# Run this after a change to the hot code.
profile:
	$(UNGUIDED) go test -trimpath -run '^$$' -bench Profile -benchtime 1x -timeout 1h ./internal/systemtest -write-profile "$(CURDIR)/cmd/etd/default.pgo"

dist:
	packaging/build amd64 arm64

tools: .tools/influxd .tools/golangci-lint

clean:
	rm -rf etd dist .tools

.tools/influxd:
	GOBIN="$(TOOLS)" go install github.com/influxdata/influxdb/cmd/influxd@v1.8.10

.tools/golangci-lint:
	GOBIN="$(TOOLS)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
