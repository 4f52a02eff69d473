package notifier

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/parking"
	"github.com/muster-dispatch/muster/consumers/notifier/internal/queue"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	maxReplyBytes = 64 << 10 // read only so that the connection can be used again
	maxRetryAfter = time.Hour
)

// sender makes single attempts at one endpoint. It is safe for concurrent use.
type sender struct {
	endpoint  Endpoint
	client    *http.Client
	telemetry *telemetry.Telemetry
}

func newSender(endpoint Endpoint, p policy, t *telemetry.Telemetry) sender {
	return sender{endpoint: endpoint, telemetry: t, client: &http.Client{
		Timeout:       p.timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			ForceAttemptHTTP2:      true,
			MaxIdleConnsPerHost:    p.InFlight,
			IdleConnTimeout:        time.Minute,
			MaxResponseHeaderBytes: maxReplyBytes,
		},
	}}
}

// send gives nil if the endpoint took the letter.
func (s sender) send(ctx context.Context, letter parking.Letter) *queue.Failure {
	began := time.Now()
	ctx, span := s.telemetry.Start(ctx, "deliver", letter.Traceparent, trace.WithSpanKind(trace.SpanKindClient),
		trace.WithAttributes(attribute.String("muster.decision", letter.ID), attribute.String("muster.endpoint", s.endpoint.name)))
	defer span.End()

	failure := s.post(ctx, letter)
	s.telemetry.Attempted(s.endpoint.name, failure == nil, time.Since(began))
	if failure != nil {
		span.SetStatus(codes.Error, failure.Reason)
		s.telemetry.Logger().DebugContext(ctx, "delivery failed", "endpoint", s.endpoint.name, "decision", letter.ID, "reason", failure.Reason)
	}
	return failure
}

func (s sender) post(ctx context.Context, letter parking.Letter) *queue.Failure {
	request, err := s.request(ctx, letter)
	if err != nil {
		return &queue.Failure{Reason: err.Error(), Refused: true}
	}
	reply, err := s.client.Do(request)
	if err != nil {
		if withURL, ok := errors.AsType[*url.Error](err); ok {
			err = withURL.Err
		}
		return &queue.Failure{Reason: fmt.Sprintf("%.200s", err)}
	}
	defer reply.Body.Close()
	_, _ = io.CopyN(io.Discard, reply.Body, maxReplyBytes)
	return judge(reply, time.Now())
}

func (s sender) request(ctx context.Context, letter parking.Letter) (*http.Request, error) {
	decision, err := schemas.DecodeDecision(letter.Avro)
	if err != nil {
		return nil, fmt.Errorf("not a decision: %w", err)
	}
	body, now := decision.AppendJSON(nil), time.Now()
	signature, err := s.endpoint.signer.sign(decision.ID, now, body)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.endpoint.url, bytes.NewReader(body))
	if err != nil {
		return nil, errors.New("the URL is not valid") // err would repeat it
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "muster")
	request.Header.Set(standardwebhooks.HeaderWebhookID, decision.ID)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	if traceparent := telemetry.Traceparent(ctx); traceparent != "" {
		request.Header.Set(telemetry.TraceHeader, traceparent)
	}
	return request, nil
}

func judge(reply *http.Response, now time.Time) *queue.Failure {
	code := reply.StatusCode
	if code >= 200 && code < 300 {
		return nil
	}
	passing := code >= 500 || code == http.StatusRequestTimeout || code == http.StatusTooEarly || code == http.StatusTooManyRequests
	return &queue.Failure{
		Reason:     fmt.Sprintf("HTTP %d %s", code, http.StatusText(code)),
		Refused:    !passing,
		RetryAfter: retryAfter(reply.Header.Get("Retry-After"), now),
	}
}

// retryAfter reads either form of the header: seconds, or a date.
func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	if at, err := http.ParseTime(header); err == nil {
		return min(max(at.Sub(now), 0), maxRetryAfter)
	}
	return 0
}
