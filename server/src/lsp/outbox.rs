//! Lets any thread write to the client, in order and without waiting.

use std::pin::Pin;

use tokio::sync::mpsc;
use tower_lsp_server::Client;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::request::Request;

use super::transport::{Mark, Transport};

type Delivery = Box<dyn FnOnce(Client) -> Pin<Box<dyn Future<Output = ()> + Send>> + Send>;

#[derive(Clone)]
pub(super) struct Outbox {
    deliveries: mpsc::UnboundedSender<Delivery>,
    transport: Transport,
}

impl Outbox {
    pub(super) fn new(client: Client, transport: Transport) -> Self {
        let (sender, mut receiver) = mpsc::unbounded_channel::<Delivery>();
        tokio::spawn(async move {
            while let Some(deliver) = receiver.recv().await {
                deliver(client.clone()).await;
            }
        });
        Self { deliveries: sender, transport }
    }

    pub(super) fn notify<N: Notification>(&self, params: N::Params) {
        _ = self
            .deliveries
            .send(Box::new(|client| Box::pin(async move { client.send_notification::<N>(params).await })));
    }

    /// Nothing waits for the answer.
    pub(super) fn request<R: Request>(&self, params: R::Params) {
        self.request_then::<R>(params, drop);
    }

    /// Later messages do not wait for the answer.
    pub(super) fn request_then<R: Request>(
        &self,
        params: R::Params,
        on_answer: impl FnOnce(Result<R::Result>) + Send + 'static,
    ) {
        let send = |client: Client| async move { on_answer(client.send_request::<R>(params).await) };
        _ = self.deliveries.send(Box::new(|client| Box::pin(async { _ = tokio::spawn(send(client)) })));
    }

    /// Waits until the notifications in the box have been written. The library merges responses and notifications in
    /// no fixed order, so a response could otherwise overtake the last of them.
    pub(super) async fn flush(&self) {
        let passed = self.transport.expect_mark();
        self.notify::<Mark>(());
        _ = passed.await;
    }
}
