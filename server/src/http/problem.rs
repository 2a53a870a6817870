//! An answer that is not a success: a status, and JSON with a message that names the cause.

use actix_web::error::BlockingError;
use actix_web::http::{StatusCode, header};
use actix_web::{HttpResponse, ResponseError};
use sightline_core::{Error, ErrorKind, StorageError};
use sightline_ingest::ReadError;
use sightline_shared::api::Failure;
use sightline_shared::table::Mismatch;

use crate::runtime::storage::opening_error;

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Problem {
    status: StatusCode,
    message: String,
}

impl Problem {
    pub fn new(status: StatusCode, message: impl ToString) -> Self {
        Self {
            status,
            message: message.to_string(),
        }
    }

    pub fn bad_request(message: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn unauthorized(message: impl ToString) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, message)
    }

    pub fn forbidden(message: impl ToString) -> Self {
        Self::new(StatusCode::FORBIDDEN, message)
    }

    pub fn not_found(message: impl ToString) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub fn no_workspace() -> Self {
        Self::not_found("there is no such workspace")
    }

    pub fn internal(cause: impl ToString) -> Self {
        let problem = Self::new(StatusCode::INTERNAL_SERVER_ERROR, cause);
        tracing::error!(cause = problem.message, "a request failed");
        problem
    }
}

impl ResponseError for Problem {
    fn status_code(&self) -> StatusCode {
        self.status
    }

    fn error_response(&self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status);
        if self.status == StatusCode::UNAUTHORIZED {
            response.insert_header((header::WWW_AUTHENTICATE, "Bearer"));
        }
        response.json(Failure {
            message: self.message.clone(),
        })
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status = match (error.kind(), &error) {
            (ErrorKind::Unauthenticated, _) => StatusCode::UNAUTHORIZED,
            (ErrorKind::Forbidden, _) => StatusCode::FORBIDDEN,
            (ErrorKind::NotFound, _) => StatusCode::NOT_FOUND,
            (ErrorKind::Conflict, _) => StatusCode::CONFLICT,
            (ErrorKind::Busy, _) => StatusCode::TOO_MANY_REQUESTS,
            (ErrorKind::BadParameter, _) => StatusCode::BAD_REQUEST,
            (ErrorKind::Invalid, _) => StatusCode::UNPROCESSABLE_ENTITY,
            (_, Error::Stopped) => StatusCode::SERVICE_UNAVAILABLE,
            (_, Error::Storage(StorageError::Full)) => StatusCode::INSUFFICIENT_STORAGE,
            (ErrorKind::Internal, _) => return Self::internal(error),
        };
        Self::new(status, error)
    }
}

impl From<ReadError> for Problem {
    fn from(error: ReadError) -> Self {
        Self::new(
            if error.is_too_large() {
                StatusCode::PAYLOAD_TOO_LARGE
            } else {
                StatusCode::UNPROCESSABLE_ENTITY
            },
            error,
        )
    }
}

impl From<sightline_documents::Error> for Problem {
    fn from(error: sightline_documents::Error) -> Self {
        match error {
            _ if error.is_internal() => Self::internal(error),
            _ if error.is_too_large() => Self::new(StatusCode::PAYLOAD_TOO_LARGE, error),
            _ => Self::new(StatusCode::UNPROCESSABLE_ENTITY, error),
        }
    }
}

impl From<Mismatch> for Problem {
    fn from(mismatch: Mismatch) -> Self {
        Error::from(mismatch).into()
    }
}

impl From<sightline_store::Error> for Problem {
    fn from(error: sightline_store::Error) -> Self {
        opening_error(error).into()
    }
}

impl From<BlockingError> for Problem {
    fn from(_: BlockingError) -> Self {
        Self::internal("the work stopped unexpectedly")
    }
}
