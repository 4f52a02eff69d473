package notifier

import (
	"encoding/base64"
	"errors"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

const (
	safeSecretBytes = 24 // the least that Standard Webhooks advises
	makeASecret     = `make one with: echo "whsec_$(openssl rand -base64 32)"`
)

// signer signs a message with each of an endpoint's secrets. A receiver accepts
// the message if it knows any one, so a secret can be replaced without a gap.
type signer struct {
	keys []*standardwebhooks.Webhook
	weak bool // some secret is shorter than safeSecretBytes
}

// newSigner reads secrets that have spaces between them. A line break parts
// nothing, since openssl wraps one long secret over several lines.
func newSigner(secrets string) (*signer, error) {
	errSecret := errors.New("the secret must be base64, usually after whsec_; " + makeASecret)
	var s signer
	for secret := range strings.FieldsFuncSeq(secrets, func(r rune) bool { return r == ' ' }) {
		raw, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
		if err != nil {
			return nil, errSecret
		}
		key, err := standardwebhooks.NewWebhookRaw(raw)
		if err != nil {
			return nil, errSecret
		}
		s.keys, s.weak = append(s.keys, key), s.weak || len(raw) < safeSecretBytes
	}
	if len(s.keys) == 0 {
		return nil, errSecret
	}
	return &s, nil
}

// sign gives the value of the header webhook-signature.
func (s *signer) sign(id string, now time.Time, body []byte) (string, error) {
	signatures := make([]string, len(s.keys))
	for i, key := range s.keys {
		var err error
		if signatures[i], err = key.Sign(id, now, body); err != nil {
			return "", err
		}
	}
	return strings.Join(signatures, " "), nil
}
