// Package ziq is a client for the ziq database.
//
//	db := &ziq.Client{URL: "http://127.0.0.1:7440", Token: token}
//	users, err := ziq.Query[User](ctx, db, "GRAB User {age > $age}", ziq.Params{"age": 40})
package ziq

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"
)

// Client reaches a database behind "ziq serve". Goroutines may share one.
type Client struct {
	URL   string
	Token string
	// HTTP is http.DefaultClient if nil.
	HTTP *http.Client
}

// Error is a failure that the server reported.
type Error struct {
	// Status is the HTTP status: 400 for a failed script, 401 for a wrong token, and so on.
	Status int
	// Code is the kind of failure, such as "syntax", "constraint" or "cancelled".
	Code    string
	Message string
	Hint    string
	// Line and Column give the place in the script, from 1, or are 0.
	Line, Column int
	// Completed is how many statements had ended before the failure. Their writes stay.
	Completed int
	// Kind is the rule of the schema that a write broke, such as "unique". Struct and Members say
	// whose rule it is.
	Kind, Struct string
	Members      []string
}

func (e *Error) Error() string {
	text := "ziq: " + e.Message
	if e.Line > 0 {
		text += fmt.Sprintf(" (line %d, column %d)", e.Line, e.Column)
	}
	if e.Hint != "" {
		text += "; " + e.Hint
	}
	return text
}

// Result is what one statement gave: the rows of a GRAB, or the ids that a write touched.
type Result struct {
	rows, shape any
}

// Scan stores the result in the slice that dest points to.
//
// A row goes into a struct or a map. A member goes to the field with its name in a `ziq` tag, or
// else to the one named like it, ignoring case and underscores; others are skipped. Null gives the
// zero value, so use a pointer to tell it apart. A date or datetime is a time.Time, a time of day a
// time.Duration, and either may be read as its text. A number that does not fit is an error.
// A decimal is a Decimal, bytes are a []byte, and a nested value is read as a row or a list is.
func (r Result) Scan(dest any) error {
	target := reflect.ValueOf(dest)
	if target.Kind() != reflect.Pointer || target.IsNil() {
		return fmt.Errorf("ziq: Scan needs a pointer to a slice, not %T", dest)
	}
	if err := (scanner{}).scan(target.Elem(), r.rows, []any{r.shape}); err != nil {
		return fmt.Errorf("ziq: %w", err)
	}
	return nil
}

// Query runs a script and scans its last result into values of type T.
func Query[T any](ctx context.Context, c *Client, script string, params Params) ([]T, error) {
	results, err := c.Run(ctx, script, params)
	if err != nil || len(results) == 0 {
		return nil, err
	}
	var rows []T
	if err := results[len(results)-1].Scan(&rows); err != nil {
		return nil, err
	}
	return rows, nil
}

// Run runs a script and returns one result for each statement. Ending the context stops the
// statement that is running, and undoes it.
func (c *Client) Run(ctx context.Context, script string, params Params) ([]Result, error) {
	body, err := requestBody(script, params)
	if err != nil {
		return nil, fmt.Errorf("ziq: %w", err)
	}
	url := strings.TrimSuffix(c.URL, "/") + "/query"
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return nil, fmt.Errorf("ziq: %w", err)
	}
	request.Header.Set("Authorization", "Bearer "+c.Token)
	request.Header.Set("Content-Type", "application/json")
	client := c.HTTP
	if client == nil {
		client = http.DefaultClient
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("ziq: %w", err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, fmt.Errorf("ziq: %w", err)
	}
	return parseResponse(response.StatusCode, content)
}

func parseResponse(status int, content []byte) ([]Result, error) {
	var answer struct {
		Results, Types []any
		Error          *Error
	}
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.UseNumber()
	err := decoder.Decode(&answer)
	if err == nil && answer.Error != nil {
		answer.Error.Status = status
		return nil, answer.Error
	}
	if err != nil || answer.Results == nil || len(answer.Types) != len(answer.Results) {
		message := fmt.Sprintf("the server did not answer as ziq does (status %d)", status)
		return nil, &Error{Status: status, Code: "io", Message: message}
	}
	results := make([]Result, len(answer.Results))
	for i, rows := range answer.Results {
		results[i] = Result{rows, answer.Types[i]}
	}
	return results, nil
}
