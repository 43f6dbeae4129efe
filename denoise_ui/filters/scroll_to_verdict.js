// The result is uploaded in a tab under the pictures, and its verdict appears above them.

export default function ({ data }) {
  if (window.checkedUpload !== data.upload) document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
  window.checkedUpload = data.upload;
}
