package influx

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"etd/internal/base/text"
)

// Check proves that the server is there, has the bucket and takes the token. It stores nothing.
func (c *Client) Check(ctx context.Context) error {
	// InfluxDB 3 creates the database that a write names, even an empty one.
	if c.isVersion3(ctx) {
		e := c.findDatabase(ctx)
		// A token that may not list databases may not create one either.
		if e != nil && e.Status != http.StatusForbidden {
			return c.finish(e)
		}
	}
	return c.finish(c.probe(ctx))
}

// Caveat says what the server cannot be relied on for, or is empty.
func (c *Client) Caveat(ctx context.Context) string {
	if !c.isVersion3(ctx) {
		return ""
	}
	return "InfluxDB 3 cannot delete a point and does not promise that an overwrite wins, so it may show a corrected day's old values; " +
		"the daily files are right. See docs/operating/influxdb.md"
}

// isVersion3 is false of a server that does not say.
func (c *Client) isVersion3(ctx context.Context) bool {
	response, err := c.get(ctx, "/ping")
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return strings.HasPrefix(strings.TrimPrefix(response.Header.Get("X-Influxdb-Version"), "v"), "3.")
}

func (c *Client) findDatabase(ctx context.Context) *Error {
	response, err := c.get(ctx, "/api/v3/configure/database?format=json")
	if err != nil {
		return c.failure(err)
	}
	defer response.Body.Close()
	var rows []struct {
		Name string `json:"iox::database"`
	}
	err = json.NewDecoder(response.Body).Decode(&rows)
	if err != nil {
		return c.failure(fmt.Errorf("its list of databases cannot be read: %w", err))
	}
	var names []string
	for _, row := range rows {
		names = append(names, row.Name)
	}
	bucket := c.settings.Bucket
	if slices.Contains(names, bucket) {
		return nil
	}
	return c.failure(fmt.Errorf("no database %q%s; correct influx.bucket, or make it with `influxdb3 create database`", bucket, text.DidYouMean(bucket, names)))
}

func (c *Client) get(ctx context.Context, path string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.settings.URL+path, nil)
	if err != nil {
		return nil, err
	}
	return c.do(request)
}
