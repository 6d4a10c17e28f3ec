package influx

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

// The servers here stand in for versions that are not at hand, with the answers of their source and manuals.

func standIn(t *testing.T, bucket string, serve http.HandlerFunc) *Client {
	server := httptest.NewServer(serve)
	t.Cleanup(server.Close)
	return connect(t, Settings{URL: server.URL, Bucket: bucket})
}

func refuse(w http.ResponseWriter, status int, message string) {
	w.WriteHeader(status)
	fmt.Fprintf(w, `{"code": "invalid", "message": %q}`, message)
}

func TestEveryWordingOfARetentionRefusalTakesOneRequest(t *testing.T) {
	check := func(status int, message string, dropped int) {
		t.Helper()
		var requests atomic.Int32
		c := standIn(t, "etd", func(w http.ResponseWriter, _ *http.Request) { requests.Add(1); refuse(w, status, message) })
		result := write(t, c, numbered(400))
		if result.Dropped != dropped || requests.Load() != 1 {
			t.Errorf("%s: %d dropped in %d requests", message, result.Dropped, requests.Load())
		}
	}
	const v2, bound = "failure writing points to database: ", " et_daily,kind=site,name=p0 at 2017-06-01T00:00:00Z dropped because it violates a Retention Policy Lower Bound at 2025-05-20T19:06:17.612973Z"
	const points, where = " - oldest point" + bound + ", newest point" + bound, " for database: 9f282d63c7d3a5c0 for retention policy: autogen"
	check(422, v2+"partial write: points beyond retention policy dropped=400", 400)
	check(400, "partial write: points beyond retention policy dropped=400"+where, 400)
	check(422, v2+"partial write: dropped 400 points outside retention policy of duration 24h0m0s"+points+" dropped=400"+where, 400)
	check(422, v2+"partial write: dropped 40 points outside retention policy of duration 24h0m0s"+points+" dropped=40"+where, 40)
	check(400, "partial write: dropped 390 points outside retention policy of duration 168h0m0s and 10 points outside write window (-1h0m0s to 1h0m0s)"+points+where, 400)
}

func TestStorageFailureOfInfluxDB3DropsNothing(t *testing.T) {
	for _, message := range []string{
		"write buffer error: error from wal: wal is shutdown and not accepting writes",
		"write buffer error: catalog update error: object store error: 409 Conflict",
		"write buffer error: cannot write to a read-only server",
	} {
		var requests atomic.Int32
		c := standIn(t, "etd", func(w http.ResponseWriter, _ *http.Request) {
			if requests.Add(1) > 1 { // the first batch is taken
				refuse(w, http.StatusBadRequest, message)
			}
		})
		result, err := c.Write(t.Context(), numbered(5100))
		if err == nil || result.Dropped != 0 || requests.Load() != 2 {
			t.Errorf("%s: %+v, %v, in %d requests", message, result, err, requests.Load())
		}
	}
}

func TestPointThatInfluxDB3CannotParseBlocksNothing(t *testing.T) {
	c := standIn(t, "etd", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if strings.Contains(string(body), "name=p3 ") {
			refuse(w, http.StatusBadRequest, "write buffer error: parsing for line protocol failed")
		}
	})
	expect(t, write(t, c, numbered(8)).Dropped, 1)
}

func TestCheckCreatesNoDatabaseInInfluxDB3(t *testing.T) {
	check := func(version, bucket string, listStatus int, want string, wantWrites int32) {
		t.Helper()
		var writes atomic.Int32
		c := standIn(t, bucket, func(w http.ResponseWriter, r *http.Request) {
			switch r.URL.Path {
			case "/ping":
				w.Header().Set("X-Influxdb-Version", version)
				fmt.Fprintf(w, `{"version": %q}`, version)
			case "/api/v3/configure/database":
				w.WriteHeader(listStatus)
				fmt.Fprint(w, `[{"iox::database": "_internal"}, {"iox::database": "drought"}]`)
			default:
				writes.Add(1)
			}
		})
		got := fmt.Sprint(c.Check(t.Context()), " / ", c.Caveat(t.Context()), ".")
		if !strings.Contains(got, want) || writes.Load() != wantWrites {
			t.Errorf("%s, %s: %s after %d writes", version, bucket, got, writes.Load())
		}
	}
	check("3.9.1", "drougth", 200, `no database "drougth" (did you mean "drought"?)`, 0)
	check("3.9.1", "drought", 200, "<nil> / InfluxDB 3 cannot delete a point and does not promise that an overwrite wins", 1)
	check("3.9.1", "drought", 403, "<nil>", 1)
	check("3.9.1", "drought", 500, "answered 500", 0)
	check("v2.7.12", "drought", 404, "<nil> / .", 1)
}
