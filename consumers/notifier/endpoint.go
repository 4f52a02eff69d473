package notifier

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"regexp"
)

// Endpoint is one webhook. Its URL may hold a secret, so logs, metrics and
// Kafka know it by its name.
type Endpoint struct {
	name   string
	url    string
	signer *signer
}

// String gives the endpoint's name.
func (e Endpoint) String() string { return e.name }

var (
	namedURL   = regexp.MustCompile(`^([A-Za-z0-9_-]{1,64})=(.*)$`)
	notForName = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// ParseEndpoints reads webhooks written as URL or NAME=URL, with one secret for
// all or one for each. While a secret is being replaced, give the new and the old
// in one string with a space between them: each message then has both signatures.
// An endpoint's progress is kept under its name, which by default follows from
// the URL. Errors repeat neither URLs nor secrets.
func ParseEndpoints(webhooks, secrets []string) ([]Endpoint, error) {
	if len(webhooks) > 0 && len(secrets) != 1 && len(secrets) != len(webhooks) {
		return nil, fmt.Errorf("webhooks need a secret, one for all or one for each; got %d for %d (to sign with two secrets, give them as one value with a space between)", len(secrets), len(webhooks))
	}
	var endpoints []Endpoint
	for i, webhook := range webhooks {
		e, err := parseEndpoint(webhook, secrets[i%len(secrets)])
		if err != nil {
			return nil, fmt.Errorf("webhook %d: %w", i+1, err)
		}
		endpoints = append(endpoints, e)
	}
	return endpoints, checkNames(endpoints)
}

func parseEndpoint(webhook, secret string) (Endpoint, error) {
	e := Endpoint{url: webhook}
	if parts := namedURL.FindStringSubmatch(webhook); parts != nil {
		e.name, e.url = parts[1], parts[2]
	}
	u, err := url.Parse(e.url)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return Endpoint{}, errors.New("want a URL that starts with https:// or http://, or NAME=URL")
	}
	if e.name == "" {
		hash := sha256.Sum256([]byte(e.url))
		e.name = fmt.Sprintf("%.55s-%x", notForName.ReplaceAllString(u.Hostname(), "-"), hash[:4])
	}
	if e.signer, err = newSigner(secret); err != nil {
		return Endpoint{}, err
	}
	return e, nil
}
