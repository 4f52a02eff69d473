package notifier

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/testmarket"
)

func secretOf(bytes int) string {
	return "whsec_" + base64.StdEncoding.EncodeToString([]byte(strings.Repeat("k", bytes)))
}

// The webhook verifies with the Standard Webhooks library, and knows only one of the two secrets.
func TestAReceiverNeedsOnlyOneOfTheSecrets(t *testing.T) {
	for secrets, wantWarning := range map[string]bool{
		secretOf(24) + " " + testmarket.Secret: false,
		testmarket.Secret + " " + secretOf(23): true,
	} {
		t.Run("", func(t *testing.T) {
			r := newRig(t)
			r.secrets = secrets
			hook := testmarket.StartWebhook(t, nil)
			r.Decide(assigned(0, "t", "w"))
			stop := r.start("hook=" + hook.URL)
			r.awaitOffset("hook", 1)
			stop()
			wantTaken(t, hook, "d0")
			if logs := r.logs.String(); strings.Contains(logs, "short enough to guess") != wantWarning || strings.Contains(logs, "a2tr") {
				t.Errorf("want a warning: %v; got %s", wantWarning, logs)
			}
		})
	}
}

func TestASecretThatIsWrappedOverLinesIsOneSecret(t *testing.T) {
	long := secretOf(64)
	if s, err := newSigner(long[:70] + "\n" + long[70:] + "\n"); err != nil || len(s.keys) != 1 {
		t.Errorf("got %v, %v", s, err)
	}
	if _, err := newSigner(" "); err == nil {
		t.Error("took a space for a secret")
	}
}
