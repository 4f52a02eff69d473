package testmarket

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
)

// firstSchemaID needs more than one byte, so that the order of an id's bytes matters.
const firstSchemaID = 70_001

// Registry is a schema registry on loopback, with as much of Confluent's API as registers a schema and gives it back.
type Registry struct {
	*httptest.Server

	mu       sync.Mutex
	schemas  []string
	subjects []string
}

// StartRegistry starts a registry that has no schemas.
func StartRegistry(t testing.TB) *Registry {
	r, routes := &Registry{}, http.NewServeMux()
	routes.HandleFunc("POST /subjects/{subject}/versions", func(w http.ResponseWriter, request *http.Request) {
		var body struct{ Schema string }
		if err := json.NewDecoder(request.Body).Decode(&body); err != nil || !json.Valid([]byte(body.Schema)) {
			http.Error(w, `{"error_code":42201,"message":"Invalid schema"}`, http.StatusUnprocessableEntity)
			return
		}
		_ = json.NewEncoder(w).Encode(map[string]any{"id": r.Add(request.PathValue("subject"), body.Schema)})
	})
	routes.HandleFunc("GET /schemas/ids/{id}", func(w http.ResponseWriter, request *http.Request) {
		r.mu.Lock()
		defer r.mu.Unlock()
		id, _ := strconv.Atoi(request.PathValue("id"))
		if id -= firstSchemaID; id < 0 || id >= len(r.schemas) {
			http.Error(w, `{"error_code":40403,"message":"Schema not found"}`, http.StatusNotFound)
			return
		}
		_ = json.NewEncoder(w).Encode(map[string]any{"schema": r.schemas[id]})
	})
	r.Server = httptest.NewServer(routes)
	t.Cleanup(r.Close)
	return r
}

// Add registers a schema, and gives its id.
func (r *Registry) Add(subject, schema string) uint32 {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Contains(r.schemas, schema) {
		r.schemas = append(r.schemas, schema)
	}
	r.subjects = append(r.subjects, subject)
	return uint32(firstSchemaID + slices.Index(r.schemas, schema))
}

// Subjects gives the subject of each registration so far.
func (r *Registry) Subjects() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.subjects)
}
