package arrival

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"sync"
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
)

// Registry fetches writers' schemas from a server with the API of Confluent's
// Schema Registry, and keeps a bounded number. It is safe for concurrent use.
type Registry struct {
	base   *url.URL // without the credentials, so that no error can show them
	user   *url.Userinfo
	client *http.Client
	now    func() time.Time

	mu    sync.Mutex
	cache map[uint32]*cached
	uses  uint64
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
	if !errors.Is(err, ErrRegistryAway) {
		r.remember(id, &cached{schema: schema, refusal: err, fetched: r.now()})
	}
	return schema, err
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

// registryReply is a schema, or an error.
type registryReply struct {
	Schema     string `json:"schema"`
	SchemaType string `json:"schemaType"`
	ErrorCode  int    `json:"error_code"`
}

const schemaNotFound = 40403

// fetch blames the record only when the registry itself says that there is no
// such schema, or gives one that cannot be used. A wrong address or password is
// the operator's to mend, and must not cost events.
func (r *Registry) fetch(ctx context.Context, id uint32) (*writerSchema, error) {
	status, body, err := r.get(ctx, id)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrRegistryAway, err)
	}
	if status == http.StatusOK && len(body) > schemas.MaxEventBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d KiB", schemas.MaxEventBytes>>10)
	}
	var reply registryReply
	understood := json.Unmarshal(body, &reply) == nil
	switch {
	case status == http.StatusNotFound && reply.ErrorCode == schemaNotFound:
		return nil, errors.New("the schema registry does not have it")
	case status != http.StatusOK:
		return nil, fmt.Errorf("%w: %s answered %d %s", ErrRegistryAway, r.base.Host, status, http.StatusText(status))
	case !understood || reply.Schema == "":
		return nil, fmt.Errorf("%w: the answer from %s is not a schema", ErrRegistryAway, r.base.Host)
	case reply.SchemaType == "JSON":
		return &writerSchema{json: true}, nil
	case reply.SchemaType != "" && reply.SchemaType != "AVRO":
		return nil, fmt.Errorf("its type is %s, and muster reads Avro and JSON", words.Name(reply.SchemaType))
	}
	return parseWriterSchema(reply.Schema)
}

func (r *Registry) get(ctx context.Context, id uint32) (status int, body []byte, err error) {
	address := r.base.JoinPath("schemas", "ids", strconv.FormatUint(uint64(id), 10))
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Accept", "application/vnd.schemaregistry.v1+json, application/json")
	if r.user != nil {
		password, _ := r.user.Password()
		request.SetBasicAuth(r.user.Username(), password)
	}
	response, err := r.client.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	body, err = io.ReadAll(io.LimitReader(response.Body, schemas.MaxEventBytes+1))
	return response.StatusCode, body, err
}
