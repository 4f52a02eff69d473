package arrival

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	maxCachedSchemas = 256
	registryTimeout  = 10 * time.Second

	// A refusal is remembered briefly, so that a run of bad records is not a
	// run of requests, and an id that is registered later is still found.
	refusalLife = 5 * time.Second

	// An absence counts once it has lasted the first of these. It is forgotten when nothing has met it
	// for the second, since the record that waits may have moved to another process.
	absencePatience = 15 * time.Second
	absenceMemory   = 30 * time.Second
)

// Registry fetches writers' schemas from a server with the API of Confluent's
// Schema Registry, and keeps a bounded number. It is safe for concurrent use.
type Registry struct {
	base   *url.URL // without the credentials, so that no error can show them
	user   *url.Userinfo
	client *http.Client
	now    func() time.Time

	lastFound atomic.Uint32 // an id that the registry is known to have

	mu    sync.Mutex
	cache map[uint32]*cached
	uses  uint64

	firstMissed, lastMissed time.Time // the unbroken run of fetches that found the registry away, if there is one
}

type cached struct {
	schema  *writerSchema
	refusal error
	fetched time.Time
	lastUse uint64
}

// NewRegistry takes an http or https URL, which may hold a user and password
// for basic authentication. It makes no request.
func NewRegistry(address string) (*Registry, error) {
	base, err := url.Parse(address)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" {
		return nil, errors.New("the schema registry's address must be a URL such as https://user:password@host:8081")
	}
	r := &Registry{base: base, user: base.User, now: time.Now, cache: map[uint32]*cached{}}
	base.User = nil
	r.client = &http.Client{
		Timeout:       registryTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return r, nil
}

func (r *Registry) schema(ctx context.Context, id uint32) (*writerSchema, error) {
	if c := r.recall(id); c != nil {
		return c.schema, c.refusal
	}
	schema, err := r.fetch(ctx, id)
	if err == nil {
		r.lastFound.Store(id)
	}
	away := errors.Is(err, ErrRegistryAway)
	if r.noteFetch(away); !away {
		r.remember(id, &cached{schema: schema, refusal: err, fetched: r.now()})
	}
	return schema, err
}

// Stalling reports whether a record has been waiting 15 s or more for the registry, which holds up its partition.
func (r *Registry) Stalling() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.now().Sub(r.lastMissed) <= absenceMemory && r.lastMissed.Sub(r.firstMissed) >= absencePatience
}

func (r *Registry) noteFetch(away bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.now()
	if !away || now.Sub(r.lastMissed) > absenceMemory {
		r.firstMissed, r.lastMissed = time.Time{}, time.Time{}
	}
	if away {
		r.firstMissed, r.lastMissed = cmp.Or(r.firstMissed, now), now
	}
}

func (r *Registry) recall(id uint32) *cached {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.cache[id]
	if c == nil || c.refusal != nil && r.now().Sub(c.fetched) > refusalLife {
		return nil
	}
	r.uses++
	c.lastUse = r.uses
	return c
}

func (r *Registry) remember(id uint32, c *cached) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.uses++
	c.lastUse = r.uses
	r.cache[id] = c
	if len(r.cache) > maxCachedSchemas {
		stalest := id
		for other, o := range r.cache {
			if o.lastUse < r.cache[stalest].lastUse {
				stalest = other
			}
		}
		delete(r.cache, stalest)
	}
}

// registryReply is a schema, a new schema's id, or an error.
type registryReply struct {
	Schema     string `json:"schema"`
	SchemaType string `json:"schemaType"`
	ID         int32  `json:"id"`
	ErrorCode  int    `json:"error_code"`
	Message    string `json:"message"`
}

const schemaNotFound = 40403

var errNoSchema = errors.New("the schema registry does not have it")

func schemaPath(id uint32) string { return "schemas/ids/" + strconv.FormatUint(uint64(id), 10) }

// fetch blames the record only when the registry itself says that there is no
// such schema, or gives one that cannot be used. A wrong address or password is
// the operator's to mend, and must not cost events.
func (r *Registry) fetch(ctx context.Context, id uint32) (*writerSchema, error) {
	a, err := r.ask(ctx, http.MethodGet, schemaPath(id), nil)
	// A plain 404 is also what a wrong address gives, or a proxy with no registry behind it. It
	// is the registry's own word only if the registry then answers something else, and gives it again.
	if err == nil && a.status == http.StatusNotFound && a.ErrorCode != schemaNotFound && r.isThere(ctx) {
		if a, err = r.ask(ctx, http.MethodGet, schemaPath(id), nil); err == nil && a.status == http.StatusNotFound {
			return nil, errNoSchema
		}
	}
	switch {
	case err != nil:
		return nil, err
	case a.status == http.StatusNotFound && a.ErrorCode == schemaNotFound:
		return nil, errNoSchema
	case a.status != http.StatusOK:
		return nil, r.away(a.status)
	case len(a.body) > schemas.MaxEventBytes:
		return nil, fmt.Errorf("it is larger than the limit of %d KiB", schemas.MaxEventBytes>>10)
	case a.Schema == "":
		return nil, fmt.Errorf("%w: the answer from %s is not a schema", ErrRegistryAway, r.base.Host)
	case a.SchemaType == "JSON":
		return parseJSONSchema(a.Schema), nil
	case a.SchemaType != "" && a.SchemaType != "AVRO":
		return nil, fmt.Errorf("its type is %s, and muster reads Avro and JSON", words.Name(a.SchemaType))
	}
	return parseAvroSchema(a.Schema)
}

// isThere asks for what any registry has: a schema that it gave before, or else one of its lists.
func (r *Registry) isThere(ctx context.Context) bool {
	if id := r.lastFound.Load(); id != 0 {
		if a, err := r.ask(ctx, http.MethodGet, schemaPath(id), nil); err == nil && a.status == http.StatusOK && a.Schema != "" {
			return true
		}
	}
	return slices.ContainsFunc([]string{"schemas/types", "subjects"}, func(path string) bool {
		a, err := r.ask(ctx, http.MethodGet, path, nil)
		return err == nil && a.status == http.StatusOK && bytes.HasPrefix(bytes.TrimSpace(a.body), []byte("["))
	})
}

// Register adds an Avro schema to a subject, unless it is there already, and gives
// its id. The error is ErrRegistryAway unless the registry has refused the schema itself.
func (r *Registry) Register(ctx context.Context, subject, schema string) (id int32, err error) {
	request, _ := json.Marshal(map[string]string{"schema": schema}) // text cannot fail
	a, err := r.ask(ctx, http.MethodPost, "subjects/"+url.PathEscape(subject)+"/versions", request)
	switch {
	case err != nil:
		return 0, err
	case a.status == http.StatusConflict || a.status == http.StatusUnprocessableEntity:
		return 0, fmt.Errorf("the schema registry refuses the schema for the subject %s: %.300q", subject, a.Message)
	case a.status != http.StatusOK:
		return 0, r.away(a.status)
	case a.ID <= 0:
		return 0, fmt.Errorf("%w: the answer from %s has no id", ErrRegistryAway, r.base.Host)
	}
	return a.ID, nil
}

func (r *Registry) away(status int) error {
	return fmt.Errorf("%w: %s answered %d %s", ErrRegistryAway, r.base.Host, status, http.StatusText(status))
}

type answer struct {
	registryReply // as much of it as the body holds
	status        int
	body          []byte
}

// ask fails, with ErrRegistryAway, only if there is no answer.
func (r *Registry) ask(ctx context.Context, method, path string, body []byte) (a answer, err error) {
	request, err := http.NewRequestWithContext(ctx, method, r.base.JoinPath(path).String(), bytes.NewReader(body))
	if err != nil {
		return a, fmt.Errorf("%w: %w", ErrRegistryAway, err)
	}
	const mediaType = "application/vnd.schemaregistry.v1+json"
	request.Header.Set("Accept", mediaType+", application/json")
	if body != nil {
		request.Header.Set("Content-Type", mediaType)
	}
	if r.user != nil {
		password, _ := r.user.Password()
		request.SetBasicAuth(r.user.Username(), password)
	}
	response, err := r.client.Do(request)
	if err != nil {
		return a, fmt.Errorf("%w: %w", ErrRegistryAway, err)
	}
	defer response.Body.Close()
	if a.body, err = io.ReadAll(io.LimitReader(response.Body, schemas.MaxEventBytes+1)); err != nil {
		return a, fmt.Errorf("%w: %w", ErrRegistryAway, err)
	}
	_ = json.Unmarshal(a.body, &a.registryReply) // the caller judges what is missing
	a.status = response.StatusCode
	return a, nil
}
