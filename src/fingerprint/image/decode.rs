//! Decodes an image's frames within limits, since a few bytes can claim any number of pixels.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits,
};

use super::Pixels;
use super::format::{Format, has_second_page};
use crate::text::counted;

/// In an image or a frame. An 8K screenshot has half as many.
const MAX_PIXELS: u64 = 64_000_000;
/// In all the frames of an animation together.
const MAX_ANIMATION_PIXELS: u64 = 1_000_000_000;
/// What the largest image takes uncompressed, at 16 bits a channel, with room for its headers.
pub(crate) const MAX_BYTES: usize = 550_000_000;

/// Why some or all of an image was not decoded.
struct Undecoded(String);

impl From<ImageError> for Undecoded {
    fn from(error: ImageError) -> Self {
        Self(format!("the image cannot be decoded ({})", error.to_string().trim()))
    }
}

/// Calls `visit` with each frame. An error says what was left out; frames may come before it.
pub(crate) fn each_frame(
    content: &[u8],
    format: Format,
    visit: &mut dyn FnMut(Pixels),
) -> Result<(), String> {
    match format {
        Format::Unsupported(name) => Err(format!("{name} images are not decoded")),
        // A decoder's bug on one damaged file must not cost the findings in all the others.
        Format::Decodable(format) => {
            catch_unwind(AssertUnwindSafe(|| decode(content, format, visit)))
                .map_err(|_| "the image cannot be decoded".to_owned())?
                .map_err(|Undecoded(why)| why)
        }
    }
}

fn decode(
    content: &[u8],
    format: ImageFormat,
    visit: &mut dyn FnMut(Pixels),
) -> Result<(), Undecoded> {
    let input = || Cursor::new(content);
    match format {
        ImageFormat::Gif => animation(limited(GifDecoder::new(input())?)?, visit),
        ImageFormat::Png => {
            let open = || limited(PngDecoder::with_limits(input(), limits())?);
            let decoder = open()?;
            let animated = decoder.is_apng()?;
            // An animated PNG's still image need not be among its frames.
            still(decoder, visit)?;
            if animated { animation(open()?.apng()?, visit) } else { Ok(()) }
        }
        ImageFormat::WebP => {
            let decoder = limited(WebPDecoder::new(input())?)?;
            if decoder.has_animation() { animation(decoder, visit) } else { still(decoder, visit) }
        }
        _ => {
            still(limited(ImageReader::with_format(input(), format).into_decoder()?)?, visit)?;
            if format == ImageFormat::Tiff && has_second_page(content) == Some(true) {
                return Err(Undecoded("only the first page of a TIFF image is decoded".into()));
            }
            Ok(())
        }
    }
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    // Decoders hold a frame, the one before it, and their own buffer.
    limits.max_alloc = Some(3 * MAX_BYTES as u64);
    limits
}

fn limited<D: ImageDecoder>(mut decoder: D) -> Result<D, Undecoded> {
    let (width, height) = decoder.dimensions();
    if u64::from(width.max(1)) * u64::from(height.max(1)) > MAX_PIXELS {
        let limit = counted(MAX_PIXELS, "pixel");
        return Err(Undecoded(format!("the image is {width}x{height}, over the limit of {limit}")));
    }
    decoder.set_limits(limits())?;
    Ok(decoder)
}

fn still(decoder: impl ImageDecoder, visit: &mut dyn FnMut(Pixels)) -> Result<(), Undecoded> {
    visit(DynamicImage::from_decoder(decoder)?.into());
    Ok(())
}

fn animation<'a>(
    decoder: impl AnimationDecoder<'a>,
    visit: &mut dyn FnMut(Pixels),
) -> Result<(), Undecoded> {
    let mut decoded = 0;
    for (number, frame) in (1..).zip(decoder.into_frames()) {
        let frame = Pixels::from(DynamicImage::from(frame?.into_buffer()));
        decoded += (frame.width * frame.height) as u64;
        if decoded > MAX_ANIMATION_PIXELS {
            let limit = counted(MAX_ANIMATION_PIXELS, "pixel");
            return Err(Undecoded(format!(
                "the animation passes the limit of {limit} at frame {number}"
            )));
        }
        visit(frame);
    }
    Ok(())
}
