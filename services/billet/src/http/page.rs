//! The page at `/`, on which to try a document. Its script learns the routes from the OpenAPI document.

use actix_web::HttpResponse;
use actix_web::http::header::{CONTENT_SECURITY_POLICY, ContentType};

const PAGE: &str = concat!(
    include_str!("../../page/page.html"),
    "<style>\n",
    include_str!("../../page/page.css"),
    "</style>\n<script type=\"module\">\n",
    include_str!("../../page/page.js"),
    "</script>\n",
);

/// A report in the page's frame inherits this, and so it allows what reports use.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; \
                      img-src data: blob:; connect-src 'self'; form-action 'none'; frame-ancestors 'none'";

pub async fn page() -> HttpResponse {
    HttpResponse::Ok().content_type(ContentType::html()).insert_header((CONTENT_SECURITY_POLICY, POLICY)).body(PAGE)
}
