package alert

import (
	"context"
	"errors"
	"fmt"
	"time"

	"etd/internal/base/secret"
)

// Webhook posts other news than alerts in the way that they are posted.
type Webhook struct{ target endpoint }

// NewWebhook takes an address, which it never shows beyond its host, and the file of a private authority or "".
func NewWebhook(address, caFile string) (*Webhook, error) {
	client, err := secret.NewClient(caFile, requestTimeout)
	if err != nil {
		return nil, fmt.Errorf("cannot use alerts.ca_file: %w", err)
	}
	parsed, login, err := secret.ParseURL(address)
	if err != nil {
		return nil, err
	}
	return &Webhook{endpoint{name: toWebhook, address: parsed, login: login, client: client}}, nil
}

// Post sends one message as JSON.
func (w *Webhook) Post(ctx context.Context, message any) error {
	defer w.target.client.CloseIdleConnections()
	_, err := w.target.post(ctx, message)
	return err
}

// AfterFailure reads an error of Post, the last of so many in a row: how long the server asks to be left
// alone, and whether the message is to be given up.
func AfterFailure(err error, failures int) (wait time.Duration, giveUp bool) {
	refused, ok := errors.AsType[*refusal](err)
	if !ok {
		return 0, false
	}
	return refused.wait, refused.ofContent() && failures >= maxRefusals
}

// ChatSafe keeps a chat service from taking a user's text for a link or a mention.
func ChatSafe(text string) string { return chatMarkup.Replace(text) }
