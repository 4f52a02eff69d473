package stream

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
	"golang.org/x/sync/singleflight"
)

const (
	maxTokenBytes    = 64 << 10
	tokenTimeout     = 10 * time.Second
	assumedTokenLife = 5 * time.Minute // of a token whose issuer does not say
	tokenPause       = time.Second     // the least time between requests to the issuer
)

var errNoToken = errors.New("no OAuth token")

// The grammars of RFC 6750, section 2.1, and of RFC 7628, section 3.1.
var (
	bearerToken   = regexp.MustCompile(`^[A-Za-z0-9._~+/-]+=*$`)
	saslExtension = regexp.MustCompile(`^[A-Za-z]+=[ -~]+$`)
)

// oauthBearer is SASL OAUTHBEARER (RFC 7628). Each new connection asks the source for a token.
// A broker that limits sessions to the token's life closes the connection then, and the call is made again on a new one.
type oauthBearer struct {
	source     tokenSource
	extensions string // each one followed by the separator
}

type tokenSource interface {
	token(ctx context.Context) (string, error)
	// rejected tells the source that a broker would not take the token.
	rejected(token string)
}

const saslSeparator = "\x01"

func newOAuthBearer(s SASL) (sasl.Mechanism, error) {
	var m oauthBearer
	for extension := range strings.FieldsFuncSeq(s.Extensions, func(r rune) bool { return r == ',' }) {
		extension = strings.TrimSpace(extension)
		if !saslExtension.MatchString(extension) || strings.HasPrefix(extension, "auth=") {
			return nil, errors.New("a SASL extension is NAME=VALUE, with only letters in a name other than auth")
		}
		m.extensions += extension + saslSeparator
	}
	switch {
	case s.TokenFile != "" && s.TokenURL+s.User+s.Password+s.Scope == "":
		m.source = tokenFile(s.TokenFile)
	case s.TokenFile == "" && s.TokenURL != "" && s.User != "" && s.Password != "":
		u, err := url.Parse(s.TokenURL)
		if err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" || u.User != nil {
			return nil, errors.New("the OAuth token URL starts with https:// or http://, and has no user or password")
		}
		m.source = &tokenIssuer{host: u.Host, client: clientcredentials.Config{
			ClientID: s.User, ClientSecret: s.Password, TokenURL: s.TokenURL, Scopes: strings.Fields(s.Scope),
		}}
	default:
		return nil, errors.New("SASL oauthbearer needs either a token file alone, or a token URL with the client's id and secret as user and password")
	}
	return m, nil
}

func (oauthBearer) Name() string { return "OAUTHBEARER" }

func (m oauthBearer) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	token, err := m.source.token(ctx)
	if err == nil && !bearerToken.MatchString(token) {
		err = errors.New("what its source gave is empty, or has characters that a token cannot")
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", errNoToken, err)
	}
	greeting := "n,," + saslSeparator + "auth=Bearer " + token + saslSeparator + m.extensions + saslSeparator
	return oauthLogin{m.source, token}, []byte(greeting), nil
}

type oauthLogin struct {
	source tokenSource
	token  string
}

// Next hears nothing from a broker that takes the token, and the reason, in JSON, from one that does not.
func (l oauthLogin) Next(_ context.Context, challenge []byte) (done bool, response []byte, err error) {
	if len(challenge) == 0 {
		return true, nil, nil
	}
	l.source.rejected(l.token)
	return false, nil, fmt.Errorf("%w: the broker rejects the OAuth token: %.200s", kafka.SASLAuthenticationFailed, challenge)
}

// tokenFile is the path of a token that something else renews, such as a kubelet.
type tokenFile string

func (path tokenFile) token(context.Context) (string, error) {
	file, err := os.Open(string(path))
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxTokenBytes+1))
	if len(text) > maxTokenBytes {
		return "", fmt.Errorf("%s is larger than %d KiB", path, maxTokenBytes>>10)
	}
	return strings.TrimSpace(string(text)), err
}

func (tokenFile) rejected(string) {}

// tokenIssuer gets tokens by the client credentials grant. It asks for the next at three quarters of
// a token's life, and goes on with the old one meanwhile, so a short absence of the issuer costs nothing.
type tokenIssuer struct {
	host    string
	client  clientcredentials.Config
	request singleflight.Group

	mu               sync.Mutex
	current          string
	renewAt, expires time.Time
	askedAt          time.Time
	failure          error // of the latest request
}

func (t *tokenIssuer) token(ctx context.Context) (string, error) {
	t.mu.Lock()
	now := time.Now()
	current, usable, due := t.current, now.Before(t.expires), !now.Before(t.renewAt)
	t.mu.Unlock()
	if usable && !due {
		return current, nil
	}
	// The request outlives the connection that wanted it, whose time may be too short for a slow issuer.
	renewed := t.request.DoChan("", func() (any, error) { return t.renew(context.WithoutCancel(ctx)) })
	if usable {
		return current, nil
	}
	select {
	case result := <-renewed:
		token, _ := result.Val.(string)
		return token, result.Err
	case <-ctx.Done():
		return "", fmt.Errorf("%s is slow to answer", t.host)
	}
}

// renew runs in one goroutine at a time. Asked again too soon, it repeats its last answer.
func (t *tokenIssuer) renew(ctx context.Context) (string, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Since(t.askedAt) < tokenPause {
		return t.current, t.failure
	}
	t.mu.Unlock()
	token, err := t.ask(ctx)
	t.mu.Lock()
	if t.askedAt, t.failure = time.Now(), err; err != nil {
		return "", err
	}
	life := assumedTokenLife
	if !token.Expiry.IsZero() {
		life = time.Until(token.Expiry)
	}
	t.current, t.renewAt, t.expires = token.AccessToken, t.askedAt.Add(life/4*3), t.askedAt.Add(life)
	return t.current, nil
}

func (t *tokenIssuer) ask(ctx context.Context) (*oauth2.Token, error) {
	ctx, cancel := context.WithTimeout(ctx, tokenTimeout)
	defer cancel()
	// A redirect could take the secret to another host.
	direct := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	token, err := t.client.Token(context.WithValue(ctx, oauth2.HTTPClient, direct))
	// The library's errors quote the URL or the answer's body, and either may hold a secret.
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return nil, fmt.Errorf("%s answers with status %d, error %.60q", t.host, refused.Response.StatusCode, refused.ErrorCode)
	}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		err = failed.Err
	}
	if err != nil {
		return nil, fmt.Errorf("asking %s: %s", t.host, err.Error())
	}
	return token, nil
}

func (t *tokenIssuer) rejected(token string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if token == t.current {
		t.expires = time.Time{}
	}
}
