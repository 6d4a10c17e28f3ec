package web

import (
	"embed"
	"fmt"
	"hash/crc32"
	"net/http"
	"path"
)

//go:embed page openapi.json
var assets embed.FS

// contentTypes are fixed here, since the system's table can be wrong about JavaScript, which browsers then refuse.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8",
	".svg": "image/svg+xml", ".json": "application/json",
}

// serveAsset answers every path that no other route has.
func serveAsset(w http.ResponseWriter, r *http.Request) error {
	name := "page" + r.URL.Path
	switch r.URL.Path {
	case "/":
		name = "page/index.html"
	case "/api/v1/openapi.json":
		name = "openapi.json"
	}
	body, err := assets.ReadFile(name)
	if err != nil {
		return notFound("nothing is at %s; /api/v1/openapi.json lists the routes", r.URL.Path)
	}
	if !unchanged(w, r, fmt.Sprintf("%08x", crc32.ChecksumIEEE(body))) {
		sendText(w, r, contentTypes[path.Ext(name)], body)
	}
	return nil
}
