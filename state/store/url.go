package store

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/muster-dispatch/muster/internal/tlsfiles"
)

// What a URL may override. go-redis's own retries are off: it would run half
// of a transaction again, where Save starts over.
const (
	dialTimeout = 3 * time.Second
	ioTimeout   = 10 * time.Second
	noRetries   = -1
)

// connect gives a client for the URL, and a name for the server with no secret in it.
func connect(rawURL string) (client redis.UniversalClient, name string, err error) {
	u, err := url.Parse(rawURL)
	// The parser's errors quote the URL, and an unescaped password spills into the parts that ours would.
	if err != nil || u.Opaque != "" || u.Fragment != "" || strings.Contains(u.Path, "@") && u.Scheme != "unix" ||
		u.User == nil && strings.Contains(u.RawQuery, "@") {
		return nil, "", errors.New("the Redis URL is not like redis://[user:password@]host:port[/db]; percent-encode any of / ? # @ % in a password")
	}
	scheme, topology, _ := strings.Cut(u.Scheme, "+")
	u.Scheme, name = scheme, cmp.Or(u.Host, u.Path)
	secure, err := takeTLS(u)
	if err != nil {
		return nil, "", fmt.Errorf("the Redis URL: %w", err)
	}
	switch topology {
	case "":
		client, err = single(u.String(), secure)
	case "sentinel":
		client, err = sentinel(u.String(), secure)
	case "cluster":
		client, err = cluster(u.String(), secure)
	default:
		err = fmt.Errorf("%q is neither +sentinel nor +cluster", "+"+topology)
	}
	if err != nil {
		return nil, "", fmt.Errorf("the Redis URL: %w", err)
	}
	return client, name, nil
}

// takeTLS removes the parameters that name TLS files, and gives nil for plain text.
// The settings name no server, so a server is checked against the address that is dialled.
func takeTLS(u *url.URL) (*tls.Config, error) {
	query := u.Query()
	take := func(name string) string {
		defer query.Del(name)
		return query.Get(name)
	}
	ca, cert, key := take("tls_ca"), take("tls_cert"), take("tls_key")
	u.RawQuery = query.Encode()
	switch {
	case query.Has("skip_verify"):
		return nil, errors.New("certificates are always verified; name the authority with tls_ca in place of skip_verify")
	case u.Scheme == "rediss":
		return tlsfiles.Load(ca, cert, key)
	case ca != "" || cert != "" || key != "":
		return nil, errors.New("it names TLS files, but its scheme is not rediss")
	}
	return nil, nil //nolint:nilnil // go-redis takes nil for plain text
}

func single(rawURL string, secure *tls.Config) (redis.UniversalClient, error) {
	o, err := redis.ParseURL(rawURL)
	if err != nil {
		return nil, err
	}
	o.TLSConfig, o.MaxRetries, o.DialerRetries, o.ContextTimeoutEnabled = secure, noRetries, 1, true
	o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, dialTimeout), cmp.Or(o.ReadTimeout, ioTimeout)
	return redis.NewClient(o), nil
}

func sentinel(rawURL string, secure *tls.Config) (redis.UniversalClient, error) {
	o, err := redis.ParseFailoverURL(rawURL)
	if err != nil {
		return nil, err
	}
	if o.MasterName == "" {
		return nil, errors.New("+sentinel needs ?master_name=NAME")
	}
	o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, dialTimeout), cmp.Or(o.ReadTimeout, ioTimeout)
	o.Dialer = dialNodes(secure, o.TLSConfig, o.DialTimeout)
	o.TLSConfig, o.MaxRetries, o.DialerRetries, o.ContextTimeoutEnabled = secure, noRetries, 1, true
	return redis.NewFailoverClient(o), nil
}

func cluster(rawURL string, secure *tls.Config) (redis.UniversalClient, error) {
	o, err := redis.ParseClusterURL(rawURL)
	if err != nil {
		return nil, err
	}
	o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, dialTimeout), cmp.Or(o.ReadTimeout, ioTimeout)
	o.Dialer = dialNodes(secure, o.TLSConfig, o.DialTimeout)
	o.TLSConfig, o.MaxRetries, o.DialerRetries, o.ContextTimeoutEnabled = secure, noRetries, 1, true
	return redis.NewClusterClient(o), nil
}
